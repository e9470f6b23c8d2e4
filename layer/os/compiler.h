// What standard C++ has no words for. Any file may include this.
#pragma once

#ifdef _MSC_VER
#define SIGNALBOX_COLD
#define SIGNALBOX_NOINLINE __declspec(noinline)
#define SIGNALBOX_PREFETCH(address) static_cast<void>(address)
#define SIGNALBOX_UNSANITIZED __declspec(no_sanitize_address)
#else
#define SIGNALBOX_COLD __attribute__((cold))
#define SIGNALBOX_NOINLINE __attribute__((noinline))
#define SIGNALBOX_PREFETCH(address) __builtin_prefetch(address, 1)
// For a function that reads memory which is not its own on purpose.
#define SIGNALBOX_UNSANITIZED __attribute__((no_sanitize("address", "thread")))
#endif

// On Windows the exports are listed in a .def file, which also keeps their names plain on 32 bits.
#ifdef _WIN32
#define SIGNALBOX_EXPORT
#else
#define SIGNALBOX_EXPORT __attribute__((visibility("default")))
#endif

// The default model allocates on a thread's first use of a library that was loaded at run time. Only glibc keeps
// static room for such a library.
#if defined(__linux__) && !defined(SIGNALBOX_ANDROID)
#define SIGNALBOX_THREAD_LOCAL __attribute__((tls_model("initial-exec"))) inline constinit thread_local
#else
#define SIGNALBOX_THREAD_LOCAL inline constinit thread_local
#endif
