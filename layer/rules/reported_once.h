// Which mistakes have been reported already, among those that would otherwise draw a message every frame. This is all
// that the rules remember themselves. One for each device, under the model's lock.
#pragma once

#include <unordered_map>

#include "model/queue.h"

namespace signalbox::rules {

class ReportedOnce {
public:
    // Each of these is true only the first time.
    bool add(const Object& object) { return std::exchange(objects_[&object], object.serial) != object.serial; }
    // For a held operation that a message names as what holds other work up. After a call has been withdrawn each may
    // be named again, since that call may be the one that drew the message.
    bool add_cause(const Operation& held, uint64_t withdrawals) {
        if (std::exchange(withdrawals_, withdrawals) != withdrawals) causes_.clear();
        std::erase_if(causes_, [](const auto& cause) {
            return cause.second->held.empty() || cause.first < cause.second->held.front()->id;
        });
        return causes_.emplace(held.id, held.lane).second;
    }

    bool present_reuse = false;  // Also true if the setting mutes it.

private:
    std::unordered_map<const Object*, uint64_t> objects_;  // Serials. Records are reused, so this does not grow.
    std::unordered_map<uint64_t, const Lane*> causes_;     // By the operation's ID.
    uint64_t withdrawals_ = 0;
};

}  // namespace signalbox::rules
