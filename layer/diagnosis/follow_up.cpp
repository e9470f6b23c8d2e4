#include "diagnosis/follow_up.h"

#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {

void FollowUp::end(const std::string& what, Reporter& reporter) {
    Lock lock(mutex_);
    if (!text_.empty()) return;
    const auto lasted = std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - began_);
    text_ = concat(what, " after ", describe_duration(static_cast<uint64_t>(lasted.count())), ": that stall is over.");
    if (id_.empty()) return;
    lock.unlock();
    send(reporter);
}

void FollowUp::note_delivered(const std::string& id, Stack stack, Reporter& reporter) {
    Lock lock(mutex_);
    id_ = id;
    stack_ = stack;
    if (text_.empty()) return;
    lock.unlock();
    send(reporter);
}

void FollowUp::send(Reporter& reporter) {
    Lock lock(mutex_);
    const auto [id, stack, text] = std::tuple(id_, stack_, text_);
    lock.unlock();
    reporter.report_end_of_stall(id, stack, text);
}

}  // namespace signalbox::diagnosis
