#include "entry/tracker.h"

#include "entry/caller.h"
#include "report/provenance.h"
#include "rules/lifetime_rules.h"

namespace signalbox {

Tracker::Tracker(Instance& instance, const DeviceTraits& traits, Driver& device_driver)
    : settings(instance.settings),
      driver(device_driver),
      instance_(instance),
      reporter_(instance.reporter),
      trace_(instance.trace ? instance.trace->add_device(traits.name) : nullptr),
      model(traits, settings.pedantic, trace_.get()),
      judge(model, settings),
      loss(instance, model, driver) {
    if (!settings.validation) return;
    // A stall's own report says all that a list of the pending work would, so that loss needs no message.
    const diagnosis::WatchedDevice::Loss actions{loss.happened(), [this] { loss.bring_about(); },
                                                 [this] { return loss.describe_real_loss(); }};
    watch_ = std::make_unique<diagnosis::WatchedDevice>(settings, model, driver, reporter_, actions);
}

void Tracker::shut_down() {
    if (!watch_) return;
    note_work();
    watch_->begin_closing();
    watch_->progress_fences.shut_down();
    Verdict verdict("vkDestroyDevice");
    {
        const ModelLock lock(model);
        rules::check_destroy_device(verdict, model);
    }
    for (Finding& finding : verdict.take_findings()) report(finding, nullptr);
}

void Tracker::use_markers(markers::Markers* used) {
    markers_ = loss.markers = used;
    if (watch_) watch_->markers = used;
}

// With no `call`, the finding is not that call's fault.
bool Tracker::report(Finding& finding, const char* call) noexcept {
    try {
        finding.stack = Stack::here();
        if (reporter_.wanted(finding.id, finding.stack)) {
            if (call) finding.text += describe_caller(model.traits.handle, call);
            add_provenance(finding);
        }
    } catch (const std::exception&) {
        // The finding stands without that.
    }
    return reporter_.report(finding);
}

bool Tracker::deliver_findings(Verdict& verdict) noexcept {
    bool skip = verdict.refused();
    std::vector<Finding> findings = verdict.take_findings();
    // After a loss nothing finishes, so tearing down cannot help but look wrong.
    if (!settings.validation || (loss.happened() && !skip)) return !skip;
    for (Finding& finding : findings) skip |= report(finding, verdict.call());
    return !skip;
}

bool Tracker::deliver(const HangReport& deadlock) {
    return loss.happened() || !publish(deadlock, model.traits.name, settings.report_dir, reporter_);
}

Creator Tracker::creator() const {
    note_work();
    Creator creator{origin()};
    if (settings.validation) creator.birth.stack = Stack::of_creator();
    return creator;
}

}  // namespace signalbox
