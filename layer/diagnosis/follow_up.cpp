#include "diagnosis/follow_up.h"

#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {

void FollowUp::end(const std::string& what, Reporter& reporter) {
    std::unique_lock lock(mutex_);
    if (!text_.empty()) return;
    const auto lasted = std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - began_);
    text_ = concat(what, " after ", describe_duration(static_cast<uint64_t>(lasted.count())), ": that stall is over.");
    send_if_due(lock, reporter);
}

void FollowUp::note_delivered(Reporter& reporter) {
    std::unique_lock lock(mutex_);
    delivered_ = true;
    send_if_due(lock, reporter);
}

void FollowUp::send_if_due(std::unique_lock<std::mutex>& lock, Reporter& reporter) {
    if (!delivered_ || text_.empty()) return;
    lock.unlock();
    reporter.report({"SIGNALBOX-stall-ended", Severity::warning, text_, {}});
}

}  // namespace signalbox::diagnosis
