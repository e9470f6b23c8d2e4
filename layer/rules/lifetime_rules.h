// Creating, resetting and destroying semaphores and fences.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// These need no lock.
void check_create_semaphore(Verdict& verdict, const Model& model, const VkSemaphoreCreateInfo* info,
                            const VkAllocationCallbacks* allocator, const VkSemaphore* semaphore);
void check_create_fence(Verdict& verdict, const Model& model, const VkFenceCreateInfo* info,
                        const VkAllocationCallbacks* allocator, const VkFence* fence);
void check_register_event(Verdict& verdict, bool display, const void* info, const VkAllocationCallbacks* allocator,
                          const VkFence* fence);

void check_destroy_semaphore_parameters(Verdict& verdict, const Model& model, VkSemaphore handle,
                                        const VkAllocationCallbacks* allocator);
void check_destroy_fence_parameters(Verdict& verdict, const Model& model, VkFence handle,
                                    const VkAllocationCallbacks* allocator);
// True if check_reset_fences() could find nothing: each is a fence that the application has seen signalled.
bool is_plain_reset(const Model& model, uint32_t count, const VkFence* fences);

// These need the model's.
void check_destroy_semaphore(Verdict& verdict, const Model& model, ReportedOnce& reported,
                             const Semaphore& semaphore) SIGNALBOX_MODEL_LOCKED;
void check_destroy_fence(Verdict& verdict, const Model& model, const Fence& fence) SIGNALBOX_MODEL_LOCKED;
void check_reset_fences(Verdict& verdict, const Model& model, uint32_t count,
                        const VkFence* fences) SIGNALBOX_MODEL_LOCKED;
void check_destroy_device(Verdict& verdict, const Model& model) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
