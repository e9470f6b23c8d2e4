// Exporting and importing file descriptors and Win32 handles.
#pragma once

#include "api/transfer.h"
#include "rules/parameters.h"

namespace signalbox::rules {

// These ask the driver, and need no lock.
void check_semaphore_export_request(Verdict& verdict, const Model& model, const ExportRequest& request, bool timeline);
void check_fence_export_request(Verdict& verdict, const Model& model, const ExportRequest& request);

// Under the model's lock.
void check_semaphore_export(Verdict& verdict, const Model& model, ReportedOnce& reported,
                            const Transfer& transfer) SIGNALBOX_MODEL_LOCKED;
void check_fence_export(Verdict& verdict, const Model& model, const Transfer& transfer) SIGNALBOX_MODEL_LOCKED;
void check_semaphore_import(Verdict& verdict, const Model& model, ReportedOnce& reported,
                            const Transfer& transfer) SIGNALBOX_MODEL_LOCKED;
void check_fence_import(Verdict& verdict, const Model& model, const Transfer& transfer) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
