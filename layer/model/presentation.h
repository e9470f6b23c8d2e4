// Acquires and presents, each of which touches a swapchain, semaphores and fences. Under the model's lock.
//
// A present has no completion of its own to observe. Its proof is a later acquire of the same image, whose clock
// covers it; a present fence; a present wait; or a later present on the same queue.
#pragma once

#include "model/model.h"

namespace signalbox {

// In two steps, so that nothing can fail once the driver has handed an image out.
Ref<Operation> prepare_acquire(Model& model, const Acquisition& acquisition,
                               const Origin& origin) SIGNALBOX_MODEL_LOCKED;
void record_acquire(Model& model, Operation& acquire, const Acquisition& acquisition,
                    uint32_t image) noexcept SIGNALBOX_MODEL_LOCKED;
void record_failed_acquire(Model& model, const Operation& acquire,
                           const Acquisition& acquisition) noexcept SIGNALBOX_MODEL_LOCKED;

// Before the driver has it, since that call may block.
void note_presented_image(Operation& present, const VkPresentInfoKHR& info) noexcept;
void record_present(Model& model, Operation& present, const VkPresentInfoKHR& info,
                    VkResult result) noexcept SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox
