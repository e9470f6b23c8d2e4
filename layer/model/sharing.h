// Import and export. Under the model's lock.
//
// Whoever else can reach a payload may signal it unseen, and may tell the application unseen that it was signalled; so
// work that signals a shared object counts as observed.
#pragma once

#include "model/model.h"

namespace signalbox {

void open_to_outside(Model& model, Semaphore& semaphore) noexcept;
void record_export(Model& model, Semaphore& semaphore, VkFlags type, int descriptor, const Origin& origin);
void record_import(Model& model, Semaphore& semaphore, VkFlags type, bool temporary, uint64_t payload) noexcept;

void record_export(Model& model, Fence& fence, VkFlags type, const Origin& origin) noexcept;
void record_import(Model& model, Fence& fence, VkFlags type, bool temporary, bool signalled) noexcept;

}  // namespace signalbox
