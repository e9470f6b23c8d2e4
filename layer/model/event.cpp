#include "model/event.h"

namespace signalbox {

void Event::add_use(const SubmittedCommand& command, Replaced& replaced) {
    replaced.change = last_change_;
    replaced.wait_without_set = wait_without_set_;
    replaced.awaited = awaited_.load(std::memory_order_relaxed);
    command.operation->mark_use_of(object);
    replaced.use = command;
    uses_.swap_in(replaced.use);
}

void Event::add_wait(const SubmittedCommand& command, bool second_version, const Observed& observed,
                     Replaced& replaced) {
    const Operation* changer = last_change_.command.operation.get();
    add_use(command, replaced);
    waits_.swap_in(
        replaced.wait.emplace(Wait{command, second_version, last_change_.sets && changer == command.operation.get()}));
    // A reset on another queue may come before the set, whichever was submitted first.
    const bool is_ordered = !changer || changer->lane == command.operation->lane || observed.finished(*changer);
    const bool is_unset = changer && changer->withdrawn ? last_change_.sets : !last_change_.sets && is_ordered;
    const Operation* earlier_waiter = wait_without_set_.command.operation.get();
    if (is_unset && (!earlier_waiter || observed.finished(*earlier_waiter)))
        wait_without_set_ = {command, last_change_};
}

void Event::change_by_command(const SubmittedCommand& command, bool sets, Replaced& replaced) {
    add_use(command, replaced);
    const Operation* waiter = wait_without_set_.command.operation.get();
    if (sets && waiter && waiter->lane != command.operation->lane) wait_without_set_ = {};
    last_change_ = {sets, command};
    awaited_.store(sets ? VK_EVENT_SET : VK_EVENT_RESET, std::memory_order_relaxed);
}

void Event::undo(Operation& operation, Replaced& replaced) noexcept {
    uses_.restore(operation, std::move(replaced.use));
    if (replaced.wait) waits_.restore(operation, std::move(*replaced.wait));
    const bool changed_last = !replaced.wait && last_change_.command.operation == &operation;
    if (changed_last || wait_without_set_.command.operation == &operation)
        wait_without_set_ = std::move(replaced.wait_without_set);
    if (!changed_last) return;

    if (last_change_.sets) last_change_.failed_set = &operation;
    if (last_change_.failed_set) replaced.change.failed_set = last_change_.failed_set;
    last_change_ = std::move(replaced.change);
    awaited_.store(replaced.awaited, std::memory_order_relaxed);
}

void Event::change_by_host(const Origin& origin, bool sets) noexcept {
    last_change_ = {sets, {}, origin};
    if (sets) wait_without_set_ = {};
    stop_awaiting();
}

void Event::drop_links() noexcept {
    uses_.clear();
    waits_.clear();
    wait_without_set_ = {};
    change_by_host({}, false);
}

}  // namespace signalbox
