#include "entry/claims.h"

#include "report/object_types.h"
#include "rules/thread_rules.h"

namespace signalbox {

void Claims::check_overlap(const Object& object, const ClaimSlot& slot, bool waiting) {
    const std::optional<Claimant> other = slot.claimant();
    // This very thread may have it: twice in one call, or from inside a callback.
    if (!other || other->thread == remembered_thread_id() || (waiting && !other->call->disturbs_waiters)) return;
    std::string subject =
        object.name().empty() ? describe(object) : concat(kind_name(object.object_type), " ", describe(object));
    for (const Queue& queue : tracker_->model.queues.all()) {
        if (&queue.object == &object) subject = describe(queue);
    }
    rules::report_overlap(verdict_, object, subject, call_, waiting, *other);
    overlaps_ = true;
}

}  // namespace signalbox
