#include "model/binary.h"

#include "model/fence.h"
#include "model/queue.h"
#include "model/semaphore.h"

namespace signalbox {
namespace {

bool is_ready(const Ref<Operation>& signal) {
    return signal->ready;
}

}  // namespace

void Binary::add_binary_wait(Operation& operation, Use& wait, Sharing& sharing) {
    operation.uses_binaries = true;
    if (last_wait_ != &operation) wait.previous_wait = std::exchange(last_wait_, &operation);
    wait.ended_import = std::exchange(sharing.temporary, 0);
    if (wait.d3d12) {
        // It takes no signal away. One that is ready and reaches its value is sure to end it.
        Operation* signal =
            wait.ended_import == 0 && wait.value > 0 ? d3d12_signals.first_reaching(wait.value) : nullptr;
        if (signal && signal->ready) wait.source = signal;
    } else if (wait.ended_import == 0 && !unconsumed_.empty()) {
        // A held signal can only be meant for a later wait if a ready one is there for this one.
        auto source = std::ranges::find_if(unconsumed_, is_ready);
        if (source == unconsumed_.end()) source = unconsumed_.begin();
        wait.source = std::move(*source);
        unconsumed_.erase(source);
        if (wait.source->is_acquire()) {
            wait.source->waiter_lane = operation.lane;
            wait.source->waiter_position = operation.position();
        }
    }
    wait.unsignalled = !wait.source;
    // An outsider may have taken our signal and made another.
    wait.met = !wait.source || (sharing.opened && !wait.source->ready);
    if (wait.unsignalled) operation.lane->last_unsignalled_wait = &operation;
}

void Binary::add_binary_signal(Operation& operation, Use& signal, const Sharing& sharing) {
    operation.uses_binaries = true;
    if (last_wait_ != &operation) signal.previous_wait = last_wait_;
    if (sharing.opened) unconsumed_.clear();
    if (sharing.temporary != 0) return;
    signal.d3d12 ? d3d12_signals.add(operation, signal.value) : void(unconsumed_.emplace_back(&operation));
}

void Binary::withdraw_binary_wait(const Operation& operation, Use& wait, Sharing& sharing) noexcept {
    restore(last_wait_, operation, wait.previous_wait);
    if (wait.ended_import != 0) sharing.temporary = wait.ended_import;
    if (!wait.source || wait.source->withdrawn || wait.d3d12) return;
    wait.source->waiter_lane = nullptr;
    // It came out of this very vector, so there is room unless another thread has signalled meanwhile.
    if (unconsumed_.size() < unconsumed_.capacity()) unconsumed_.insert(unconsumed_.begin(), wait.source);
}

void Binary::replace_signals(Operation* signal) noexcept {
    unconsumed_.clear();
    if (signal) unconsumed_.emplace_back(signal);
}

Ref<Operation> Binary::export_signal(const Origin& origin) noexcept {
    if (unconsumed_.empty()) return nullptr;
    Ref<Operation> signal = std::move(unconsumed_.front());
    unconsumed_.erase(unconsumed_.begin());
    exported_last_ = true;
    emptied_by_ = origin;
    return signal;
}

void Binary::drop_binary_links() noexcept {
    unconsumed_.clear();
    last_wait_ = nullptr;
    d3d12_signals.clear();
}

void Binary::drop_surplus_signals() noexcept {
    while (std::ranges::count_if(unconsumed_, is_ready) > 1)
        unconsumed_.erase(std::ranges::find_if(unconsumed_, is_ready));
}

}  // namespace signalbox
