#include "entry/device_loss.h"

#include "support/concat.h"

namespace signalbox {
namespace {

// A wait that the host can meet without making a held signal invalid, if there is one.
const Use* next_wait_to_meet(const Model& model) {
    const Use* fallback = nullptr;
    for (const Lane* lane : model.lanes()) {
        if (lane->held.empty()) continue;
        for (const Use& wait : lane->held.front()->waits) {
            if (!wait.timeline || is_met(wait)) continue;
            const HeldValues& held = wait.semaphore->held_signals();
            if (held.empty() || held.begin()->first > wait.value) return &wait;
            if (!fallback || !held_producer(wait)) fallback = &wait;
        }
    }
    return fallback;
}

// A thread that is inside the driver's submit cannot be called back. It returns once the work before its own can run.
void release_blocked_submits(const Model& model, const DeviceDispatch& vk) SIGNALBOX_MODEL_LOCKED {
    if (std::ranges::none_of(model.lanes(), [](const Lane* lane) { return lane->open_calls > 0; })) return;
    model.events.for_each([&](const Event& event) {
        model_lock.assume_held();
        if (event.wait_without_set().command.operation && !event.is_device_only)
            vk.SetEvent(vk.device, handle_from_bits<VkEvent>(event.object.handle));
    });
}

}  // namespace

std::optional<HangReport> DeviceLoss::describe_real_loss() {
    if (lost_.exchange(true)) return std::nullopt;
    const bool in_driver = !driver_.feigns_loss();
    if (const ModelLock lock(model_); in_driver && markers) markers->read_checkpoints();
    if (!instance_.settings.validation) return std::nullopt;
    return make_report(Severity::error, "The device is lost.",
                       in_driver && vk_ ? read_device_fault(*vk_, fault_source_) : DeviceFault());
}

void DeviceLoss::announce_real_loss() noexcept try {
    if (const std::optional<HangReport> report = describe_real_loss())
        publish(*report, model_.traits.name, instance_.settings.report_dir, instance_.reporter);
} catch (const std::exception&) {
    // The call's result still tells of the loss.
}

bool DeviceLoss::loses_device_at_submit() {
    const uint64_t planned = instance_.settings.lose_device_after;
    if (++instance_.submit_count != planned) return false;
    try {
        if (!lost_.exchange(true) && instance_.settings.validation) {
            const std::string opening =
                concat("The device is lost on purpose at submit ", planned, ", as lose_device_after asks.");
            publish(make_report(Severity::warning, opening, {}), model_.traits.name, "", instance_.reporter);
        }
    } catch (const std::exception&) {
        // As above.
    }
    bring_about();
    return true;
}

void DeviceLoss::bring_about() noexcept {
    lost_ = true;
    std::vector<UnmetWait> unmet;
    try {
        const ModelLock lock(model_);
        if (vk_) release_blocked_submits(model_, *vk_);
        model_.order.release_all();
        while (const Use* wait = next_wait_to_meet(model_)) {
            Semaphore& timeline = *wait->semaphore;
            const auto handle = handle_from_bits<VkSemaphore>(timeline.object.handle);
            if (!timeline.object.is_destroyed()) unmet.push_back({handle, timeline.promised(), wait->value});
            timeline.promise(wait->value);
            model_.order.release_all();
        }
    } catch (const std::bad_alloc&) {
        // The blocked calls are released regardless.
    }
    driver_.lose(unmet);
}

}  // namespace signalbox
