// The operations of one call, from before the driver sees them until it has answered. Under the model's lock.
//
// Staging releases no held work; accepting does. So withdrawing has nothing to undo on other lanes.
#pragma once

#include "model/model.h"
#include "support/arena.h"

namespace signalbox {

class Staging {
public:
    Staging(Model& model, const Submission& submission, Arena& arena);
    Staging(const Staging&) = delete;
    Staging& operator=(const Staging&) = delete;

    // Leaves nothing on record if it throws. Otherwise accept() or withdraw() must follow.
    void stage(const Origin& origin);
    void accept() noexcept;
    void withdraw() noexcept;
    // Withdraws it, since the driver has returned this.
    void fail(VkResult result) noexcept;

    std::span<Operation* const> operations() const { return room_.first(count_); }
    // A binary wait lacks its signal, so the driver might not return.
    bool may_block() const { return may_block_; }

private:
    void stage_batch(const Batch& batch, std::span<const VkFence> fences, const Origin& origin);
    void trace(const Operation& operation, const Batch& batch, std::span<const VkFence> fences) const;

    Model& model_;
    const Submission& submission_;
    Lane& lane_;
    std::span<Operation*> room_;  // Each operation in it holds a reference.
    size_t count_ = 0;
    bool may_block_ = false;
    bool releases_work_ = false;
};

}  // namespace signalbox
