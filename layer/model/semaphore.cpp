#include "model/semaphore.h"

#include "model/exports.h"
#include "model/fence.h"

namespace signalbox {

void Semaphore::start(std::optional<uint64_t> initial_value, VkSemaphoreCreateFlags flags,
                      VkFlags exportable) noexcept {
    flags_ = flags;
    is_timeline_ = initial_value.has_value();
    restart_value(initial_value.value_or(0));
    sharing_ = {.exportable = exportable};
}

void Semaphore::withdraw_use(const Operation& operation, Use& use) noexcept {
    if (!use.repeated) restore(lanes_[operation.lane->index].last_use, operation, use.previous_use);
}

void Semaphore::withdraw_wait(const Operation& operation, Use& wait) noexcept {
    if (!wait.timeline && !object.is_destroyed()) withdraw_binary_wait(operation, wait, sharing_);
    withdraw_use(operation, wait);
}

void Semaphore::withdraw_signal(const Operation& operation, Use& signal) noexcept {
    // Only its first mention among the signals knows what came before.
    const auto first = std::ranges::find(operation.signals, this, [](const Use& use) { return use.semaphore.get(); });
    if (&*first == &signal) restore(last_signal_, operation, signal.previous_signal);
    signal.timeline ? withdraw_timeline_signal(operation, signal) : withdraw_binary_signal(operation);
    withdraw_use(operation, signal);
}

void Semaphore::signal_by_acquire(Operation& acquire) noexcept {
    replace_signals(&acquire);
    accept_binary_signal();
    last_signal_ = &acquire;
    sharing_.temporary = 0;
}

Ref<Operation> Semaphore::export_copy(const Origin& origin) noexcept {
    return std::exchange(sharing_.temporary, 0) == 0 ? export_signal(origin) : nullptr;
}

// The old payload is gone, and with it the value.
void Semaphore::import_for_good(VkFlags type) noexcept {
    sharing_.temporary = 0;
    sharing_.imported = type;
    replace_signals(nullptr);
    d3d12_signals.clear();
    restart_value(0);
}

void Semaphore::drop_links() noexcept {
    if (sharing_.opened) forget_exports(*this);
    for (OnLane& lane : lanes_) lane.last_use = nullptr;
    drop_ready_signals();
    drop_binary_links();
    last_signal_ = nullptr;
    signalled_twice_by = nullptr;
}

void Semaphore::clear() noexcept {
    clear_timeline();
    accept_binary_signal();
    lanes_.clear();
}

}  // namespace signalbox
