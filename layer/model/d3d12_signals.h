// The newest signals of a binary semaphore whose payload is a D3D12 fence. Nothing can ask such a semaphore for its
// value, so these are all that is known of it.
#pragma once

#include "model/operation.h"
#include "support/ring.h"

namespace signalbox {

class D3d12Signals {
public:
    void add(Operation& operation, uint64_t value) {
        constexpr size_t most_kept = 64;
        // Unlike a timeline, it may be set back.
        while (!signals_.empty() && signals_.back().value > value) signals_.pop_back();
        if (signals_.size() == most_kept) signals_.pop_front();
        signals_.push_back({value, &operation});
    }
    void clear() noexcept { signals_.clear(); }

    Operation* first_reaching(uint64_t value) const {
        for (size_t i = 0; i < signals_.size(); ++i) {
            if (signals_[i].value >= value && !signals_[i].operation->withdrawn) return signals_[i].operation.get();
        }
        return nullptr;
    }

private:
    struct Signal {
        uint64_t value = 0;
        Ref<Operation> operation;
    };

    Ring<Signal> signals_;  // Ascending.
};

}  // namespace signalbox
