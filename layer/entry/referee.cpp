#include "entry/referee.h"

#include "rules/binary_rules.h"
#include "rules/timeline_rules.h"

namespace signalbox {

void RuleReferee::on_submitted(Operation& operation) {
    if (!verdict_) return;
    rules::check_timelines_submitted(*verdict_, model_, operation);
    if (operation.uses_binaries) rules::check_binaries_submitted(*verdict_, model_, operation);
    if (operation.was_held && !deadlock_) deadlock_ = deadlocks_.examine(operation);
}

void RuleReferee::on_ready(Operation& operation) {
    // Work that another process released may have run long ago, so the present state says nothing about it.
    if (!verdict_ || (operation.was_held && model_.observed.has_shared_timelines())) return;
    rules::check_timelines_ready(*verdict_, model_, operation);
    if (operation.uses_binaries) rules::check_binaries_ready(*verdict_, model_, operation);
}

}  // namespace signalbox
