// For the examples under AddressSanitizer. On some AMD processors lavapipe keeps a table of the caches in a global
// variable, and never frees it. Once the loader has unloaded the driver, LeakSanitizer would call that a leak. The test
// programs avoid this with keep_loaded().
extern "C" [[gnu::visibility("default")]] int dlclose(void* /*library*/) noexcept {
    return 0;
}
