// Exporting and importing file descriptors.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// These ask the driver, and need no lock.
void check_semaphore_export_types(Verdict& verdict, const Model& model, VkFlags types, bool timeline);
void check_fence_export_types(Verdict& verdict, const Model& model, VkFlags types);

// Under the model's lock.
void check_export(Verdict& verdict, const Model& model, const VkSemaphoreGetFdInfoKHR* info, const int* fd);
void check_export(Verdict& verdict, const Model& model, const VkFenceGetFdInfoKHR* info, const int* fd);
void check_import(Verdict& verdict, const Model& model, const VkImportSemaphoreFdInfoKHR* info);
void check_import(Verdict& verdict, const Model& model, const VkImportFenceFdInfoKHR* info);

}  // namespace signalbox::rules
