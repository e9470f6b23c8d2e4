// The hooks of every export and import. They decode the call, and `Body` does the rest for its kind of object.
#pragma once

#include "api/transfer.h"
#include "entry/claims.h"
#include "entry/registry.h"

namespace signalbox {

// In the order of TransferCall. Clang 14 cannot make one inside a template.
inline constexpr ThreadedCall threaded_transfers[] = {threaded_call(call_name(TransferCall::get_semaphore_fd)),
                                                      threaded_call(call_name(TransferCall::get_fence_fd)),
                                                      threaded_call(call_name(TransferCall::import_semaphore_fd)),
                                                      threaded_call(call_name(TransferCall::import_fence_fd)),
                                                      threaded_call(call_name(TransferCall::get_semaphore_win32)),
                                                      threaded_call(call_name(TransferCall::get_fence_win32)),
                                                      threaded_call(call_name(TransferCall::import_semaphore_win32)),
                                                      threaded_call(call_name(TransferCall::import_fence_win32))};

template <auto Body, TransferCall Which, class Info, class Handle>
VKAPI_ATTR VkResult VKAPI_CALL export_hook(VkDevice handle, const Info* info, Handle* out) {
    note_call_site();
    return with_device(call_name(Which), handle,
                       [&](Device& device) { return Body(device, decode_transfer(Which, info, out)); });
}

template <auto Body, TransferCall Which, class Info>
VKAPI_ATTR VkResult VKAPI_CALL import_hook(VkDevice handle, const Info* info) {
    const ThreadedCall& call = threaded_transfers[static_cast<size_t>(Which)];
    return with_device(call.name, handle,
                       [&](Device& device) { return Body(device, call, decode_transfer(Which, info)); });
}

}  // namespace signalbox
