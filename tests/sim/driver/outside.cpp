#include "outside.h"

#include <stdexcept>

#include "events.h"
#include "os/system.h"

namespace signalbox::sim {
namespace {

struct Exported {
    std::map<uint64_t, std::shared_ptr<Payload>> by_identity;
    std::map<int, std::weak_ptr<Payload>> by_kmt_handle;
    std::map<std::wstring, std::weak_ptr<Payload>> by_name;
};

Exported& exported() {
    static Exported tables;
    return tables;
}

}  // namespace

std::optional<int> export_handle(const std::shared_ptr<Payload>& payload, int* peer) {
    const auto object = create_kernel_object();
    if (!object) return std::nullopt;
    exported().by_identity[identity_of(object->handle)] = payload;
    if (peer != nullptr && *peer < 0) {
        *peer = object->peer;
    } else if (object->peer >= 0) {
        close_handle(object->peer);
    }
    return object->handle;
}

std::shared_ptr<Payload> payload_of_handle(int handle) {
    const auto found = exported().by_identity.find(identity_of(handle));
    return found == exported().by_identity.end() ? nullptr : found->second;
}

int export_kmt_handle(const std::shared_ptr<Payload>& payload) {
    int handle = 4;
    for (;; handle += 4) {
        const auto holder = payload_of_kmt_handle(handle);
        if (!holder || holder == payload) break;
    }
    exported().by_kmt_handle[handle] = payload;
    return handle;
}

std::shared_ptr<Payload> payload_of_kmt_handle(int handle) {
    return exported().by_kmt_handle[handle].lock();
}

std::weak_ptr<Payload>& payload_named(const std::wstring& name) {
    return exported().by_name[name];
}

D3d12Fence::D3d12Fence() {
    const Lock lock = lock_driver();
    const auto handle = export_handle(std::make_shared<Payload>(Payload{.is_d3d12_fence = true}));
    if (!handle) throw std::runtime_error("the system gave no handle for a D3D12 fence");
    handle_ = as_win32_handle(*handle);
}

D3d12Fence::~D3d12Fence() {
    close_nt_handle(handle_);
}

void D3d12Fence::signal(uint64_t value) const {
    const Lock lock = lock_driver();
    payload_of_handle(as_number(handle_))->value = value;
    state_changed();
}

uint64_t D3d12Fence::value() const {
    const Lock lock = lock_driver();
    return payload_of_handle(as_number(handle_))->value;
}

void* duplicate_nt_handle(void* handle) {
    return as_win32_handle(duplicate_handle(as_number(handle)));
}

void close_nt_handle(void* handle) {
    close_handle(as_number(handle));
}

bool has_fds() {
    return handles_are_descriptors;
}

int duplicate_fd(int fd) {
    return duplicate_handle(fd);
}

bool turns_readable(int fd, int milliseconds) {
    return await_readable(fd, milliseconds);
}

void close_fd(int fd) {
    close_handle(fd);
}

}  // namespace signalbox::sim
