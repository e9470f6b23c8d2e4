// The stage masks of waits and signals. Needs no lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

void check_stages(Verdict& verdict, const Model& model, const Submission& submission, size_t batch_index);

// The stages that the features and extensions of a device leave disabled.
VkPipelineStageFlags2 disabled_stages(const VkDeviceCreateInfo& info);

}  // namespace signalbox::rules
