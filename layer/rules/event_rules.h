// The host must leave events and queries alone until the commands that use them have run. Under the model's lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

void check_destroy_event(Verdict& verdict, const Model& model, const Event& event) SIGNALBOX_MODEL_LOCKED;
void check_host_change(Verdict& verdict, const Model& model, const Event& event, bool sets) SIGNALBOX_MODEL_LOCKED;
// For a command in `buffer`, just before that is added to the operation.
void check_one_queue(Verdict& verdict, const Model& model, const Operation& operation, const CommandBuffer& buffer,
                     const Event& event) SIGNALBOX_MODEL_LOCKED;

void check_destroy_query_pool(Verdict& verdict, const Model& model, const QueryPool& pool) SIGNALBOX_MODEL_LOCKED;
void check_host_reset(Verdict& verdict, const Model& model, const QueryPool& pool, uint32_t first,
                      uint32_t count) SIGNALBOX_MODEL_LOCKED;

}  // namespace signalbox::rules
