#include "model/fence.h"

#include "model/semaphore.h"

namespace signalbox {

void Fence::start(const Creation& creation) noexcept {
    const ExportRequest& exports = creation.exports;
    sharing_ = {.exportable = exports.types,
                .opened = !exports.name.empty() || fence_types.any_unhooked(exports.types)};
    seen_.store(creation.signalled && !sharing_.opened, std::memory_order_relaxed);  // The table publishes these.
    was_submitted_.store(false, std::memory_order_relaxed);
    event_ = creation.event;
    changing = false;
    last_reset_ = 0;
    reset_by_ = object.creator;
    failed_call_ = {};
}

void Fence::reset(const Origin& origin, Resets& resets) noexcept {
    seen_.store(false, std::memory_order_release);
    was_submitted_.store(false, std::memory_order_relaxed);
    if (operation_) use_before_reset_ = std::exchange(operation_, nullptr);
    sharing_.temporary = 0;
    failed_call_ = {};
    reset_by_ = origin;
    last_reset_ = resets.load(std::memory_order_relaxed) + 1;
    resets.store(last_reset_, std::memory_order_release);
}

void Fence::open() noexcept {
    sharing_.opened = true;
    seen_ = false;
}

void Fence::import(VkFlags type, bool temporary, bool signalled) noexcept {
    seen_ = signalled;
    operation_ = nullptr;
    sharing_.temporary = temporary ? type : 0;
    if (temporary) return;
    sharing_.imported = type;
    sharing_.opened = true;
}

void Fence::drop_links() noexcept {
    operation_ = nullptr;
    use_before_reset_ = nullptr;
    displaced_ = nullptr;
}

}  // namespace signalbox
