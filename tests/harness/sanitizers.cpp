// Defaults for the sanitizer builds, compiled in so that a test program run by hand behaves as it does in CI.
//
// The real drivers and the Khronos layer are not instrumented, so ThreadSanitizer misses their own synchronisation.
// Nothing in Signalbox or in the simulated driver is suppressed.

// NOLINTBEGIN(readability-identifier-naming): the sanitizers choose these names.
#pragma GCC visibility push(default)
extern "C" {

const char* __tsan_default_suppressions() {
    return "race:libvulkan_lvp.so\n"
           "race:libvk_swiftshader.so\n"
           "race:libVkLayer_khronos_validation.so\n"
           "deadlock:libVkLayer_khronos_validation.so\n";
}

// Its synchronisation checks leak. A test that uses them must keep the library loaded, or this cannot match.
const char* __lsan_default_suppressions() {
    return "leak:libVkLayer_khronos_validation.so\n";
}

const char* __ubsan_default_options() {
    return "print_stacktrace=1";
}
}
#pragma GCC visibility pop
// NOLINTEND(readability-identifier-naming)
