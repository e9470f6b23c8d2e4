// Stands in for the system libraries that Android's loader is built on, as far as it uses them.
#pragma once

#include <android/log.h>
#include <dlfcn.h>
#include <poll.h>
#include <sys/user.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

// NOLINTBEGIN: names and types are Android's.
void log_formatted(int priority, const char* tag, const char* format, ...);
#define LOG_PRI(priority, tag, ...) log_formatted(priority, tag, __VA_ARGS__)
#define ALOGE(...) LOG_PRI(ANDROID_LOG_ERROR, LOG_TAG, __VA_ARGS__)
#define ALOGW(...) LOG_PRI(ANDROID_LOG_WARN, LOG_TAG, __VA_ARGS__)
#define ALOGI(...) LOG_PRI(ANDROID_LOG_INFO, LOG_TAG, __VA_ARGS__)
#define ALOGW_IF(condition, ...) ((condition) ? ALOGW(__VA_ARGS__) : void())
#define LOG_ALWAYS_FATAL(...) (ALOGE(__VA_ARGS__), std::abort())
#define ALOG_ASSERT(condition, ...) ((condition) ? void() : std::abort())
#define ALOGD(...) void()
#define ALOGV(...) void()
#define ALOGV_IF(...) void()
#define ATRACE_BEGIN(name) void()
#define ATRACE_CALL() void()
#define ATRACE_END() void()
#define __INTRODUCED_IN(level)

constexpr int PROPERTY_VALUE_MAX = 92;
int property_get(const char* name, char* value, const char* fallback);
bool property_get_bool(const char* name, bool fallback);
void property_list(void (*callback)(const char* name, const char* value, void* cookie), void* cookie);

using nsecs_t = int64_t;
inline nsecs_t systemTime() {
    return 0;
}
inline int sync_wait(int sync_file, int milliseconds) {
    pollfd request{sync_file, POLLIN, 0};
    return poll(&request, 1, milliseconds) == 1 ? 0 : -1;
}

struct native_handle_t;
using buffer_handle_t = const native_handle_t*;
inline int32_t android_convertGralloc1To0Usage(uint64_t, uint64_t) {
    return 0;
}
inline void android_convertGralloc0To1Usage(int32_t, uint64_t*, uint64_t*) {}

// The driver.
#define HARDWARE_DEVICE_TAG 0
#define HARDWARE_DEVICE_API_VERSION_2(...) 0
#define HAL_MODULE_INFO_SYM_AS_STR "HMI"
struct hw_module_t;
struct hw_device_t {
    uint32_t tag, version;
    hw_module_t* module;
    int (*close)(hw_device_t*);
};
struct hw_module_methods_t {
    int (*open)(const hw_module_t*, const char*, hw_device_t**);
};
struct hw_module_t {
    const char* id;
    hw_module_methods_t* methods;
    void* dso;
};
int hw_get_module(const char* id, const hw_module_t** module);

// There are no linker namespaces, so layers are opened by dlopen and the driver by hw_get_module.
struct android_namespace_t;
constexpr uint64_t ANDROID_DLEXT_USE_NAMESPACE = 0;
struct android_dlextinfo {
    uint64_t flags;
    android_namespace_t* library_namespace;
};
inline void* android_dlopen_ext(const char*, int, const android_dlextinfo*) {
    return nullptr;
}
inline void* OpenNativeLibraryInNamespace(void*, const char*, bool*, char**) {
    return nullptr;
}

// Layers lie in folders, so no APK opens.
using ZipArchiveHandle = void*;
constexpr int kCompressStored = 0;
struct ZipEntry {
    int method, offset;
};
struct ZipString {
    ZipString(const char* = nullptr) {}
    const uint8_t* name = nullptr;
    size_t name_length = 0;
};
inline int OpenArchive(const char*, ZipArchiveHandle*) {
    return -1;
}
inline int StartIteration(...) {
    return -1;
}
inline int Next(...) {
    return -1;
}
inline void EndIteration(void*) {}
inline void CloseArchive(ZipArchiveHandle) {}

namespace android {

constexpr int NO_ERROR = 0;
inline void* NativeBridgeGetTrampoline(...) {
    return nullptr;
}
inline void NativeLoaderFreeErrorMessage(char*) {}
inline bool CloseNativeLibrary(void* library, bool, char**) {
    return dlclose(library) == 0;
}

// Windows and their buffers are never freed here.
template <class T>
struct sp {
    sp(T* given = nullptr) : pointer(given) {}
    T* get() const { return pointer; }
    T* operator->() const { return pointer; }
    operator T*() const { return pointer; }
    void clear() { pointer = nullptr; }
    T* pointer;
};

template <class T>
struct Vector : std::vector<T> {
    T* editArray() { return this->data(); }
    T& editItemAt(size_t index) { return (*this)[index]; }
    void removeAt(size_t index) { removeItemsAt(index, 1); }
    void removeItemsAt(size_t index, size_t count) {
        this->erase(this->begin() + index, this->begin() + index + count);
    }
};

struct GraphicsEnv {
    enum class Api { API_VK };
    enum class Driver { VULKAN, VULKAN_UPDATED };
    enum class Stats { CPU_VULKAN_IN_USE };
    static GraphicsEnv getInstance() { return {}; }
    android_namespace_t* getAppNamespace() { return nullptr; }
    android_namespace_t* getDriverNamespace() { return nullptr; }
    std::string getLayerPaths();
    std::string getDebugLayers();
    void setDriverToLoad(Driver) {}
    void setDriverLoaded(Api, bool, nsecs_t) {}
    void setTargetStats(Stats) {}
};

namespace base {
std::vector<std::string> Split(const std::string& text, const char* separator);
inline bool StartsWith(const std::string& text, const char* start) {
    return text.starts_with(start);
}
inline bool EndsWith(const std::string& text, const char* end) {
    return text.ends_with(end);
}
inline void WaitForPropertyCreation(const std::string&) {}
inline bool GetBoolProperty(const std::string&, bool) {
    return false;
}
}  // namespace base

namespace hardware::configstore::V1_0 {
struct ISurfaceFlingerConfigs {
    void hasHDRDisplay();
};
template <class, auto>
bool getBool(bool fallback) {
    return fallback;
}
}  // namespace hardware::configstore::V1_0

namespace hardware::graphics::common::V1_0 {
enum BufferUsage : uint64_t { PROTECTED = 1U << 14U };
}

}  // namespace android
// NOLINTEND
