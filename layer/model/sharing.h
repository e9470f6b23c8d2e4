// Import and export. Under the model's lock.
//
// Whoever else can reach a payload may signal it unseen, and may tell the application unseen that it was signalled; so
// work that signals a shared object counts as observed.
#pragma once

#include "api/transfer.h"
#include "model/model.h"

namespace signalbox {

void open_to_outside(Model& model, Semaphore& semaphore) noexcept SIGNALBOX_MODEL_LOCKED;
// For a semaphore that has just been started.
void record_export_request(Model& model, Semaphore& semaphore,
                           const ExportRequest& request) noexcept SIGNALBOX_MODEL_LOCKED;
void record_export(Model& model, Semaphore& semaphore, const Transfer& transfer,
                   const Origin& origin) SIGNALBOX_MODEL_LOCKED;
void record_import(Model& model, Semaphore& semaphore, const Transfer& transfer,
                   uint64_t payload) noexcept SIGNALBOX_MODEL_LOCKED;

void record_export(Model& model, Fence& fence, const Transfer& transfer,
                   const Origin& origin) noexcept SIGNALBOX_MODEL_LOCKED;
void record_import(Model& model, Fence& fence, const Transfer& transfer) noexcept SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox
