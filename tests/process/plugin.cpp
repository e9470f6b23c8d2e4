// A library that calls back into the test: at once, or from its static destructor, while dlclose() holds its lock.
namespace {

using Callback = void (*)(void*);

struct AtUnload {
    ~AtUnload() {
        if (callback) callback(argument);
    }

    Callback callback = nullptr;
    void* argument = nullptr;
} at_unload;

void PLUGIN_FUNCTION(Callback callback, void* argument) {
    callback(argument);
}

}  // namespace

extern "C" [[gnu::visibility("default")]] void call_now(Callback callback, void* argument) {
    PLUGIN_FUNCTION(callback, argument);
}

extern "C" [[gnu::visibility("default")]] void call_at_unload(Callback callback, void* argument) {
    at_unload.callback = callback;
    at_unload.argument = argument;
}
