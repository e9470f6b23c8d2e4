#pragma once

#include <dlfcn.h>

#include <functional>
#include <stdexcept>

namespace signalbox::test {

/// plugin.cpp, loaded for as long as this lives.
class Plugin {
public:
    explicit Plugin(const char* path) : handle_(dlopen(path, RTLD_NOW | RTLD_LOCAL)) {
        if (!handle_) throw std::runtime_error(dlerror());
    }
    Plugin(const Plugin&) = delete;
    Plugin& operator=(const Plugin&) = delete;
    ~Plugin() { dlclose(handle_); }

    void call_now(std::function<void()> body) { pass("call_now", std::move(body)); }
    void call_at_unload(std::function<void()> body) { pass("call_at_unload", std::move(body)); }

private:
    void pass(const char* entry, std::function<void()> body) {
        body_ = std::move(body);
        reinterpret_cast<void (*)(void (*)(void*), void*)>(dlsym(handle_, entry))(
            [](void* self) { static_cast<Plugin*>(self)->body_(); }, this);
    }

    void* handle_;
    std::function<void()> body_;
};

}  // namespace signalbox::test
