#pragma once

// CMake defines signalbox_sim_EXPORTS while it builds the library.
#if !defined(_WIN32)
#define SIGNALBOX_SIM_API __attribute__((visibility("default")))
#define SIGNALBOX_SIM_ENTRY extern "C" SIGNALBOX_SIM_API
#elif defined(signalbox_sim_EXPORTS)
#define SIGNALBOX_SIM_API __declspec(dllexport)
#define SIGNALBOX_SIM_ENTRY extern "C"  // see windows/exports.def
#else
#define SIGNALBOX_SIM_API __declspec(dllimport)
#endif
