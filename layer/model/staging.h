// The operations of one call, from before the driver sees them until it has answered. Under the model's lock.
//
// Staging releases no held work; only accepting asks for that. So withdrawing has nothing to undo on other lanes.
#pragma once

#include "model/model.h"
#include "support/arena.h"

namespace signalbox {

class Staging {
public:
    Staging(Model& model, const Submission& submission, Arena& arena);
    Staging(const Staging&) = delete;
    Staging& operator=(const Staging&) = delete;

    // Places the next batch, as Order::place() does; null after the last. Once this has been called, even if it throws,
    // the call must be accepted or withdrawn.
    Operation* stage_next(const Origin& origin) SIGNALBOX_MODEL_LOCKED;
    // Appends a command buffer to one of the operations, as Execution::record() does.
    void add_command_buffer(Operation& operation, CommandBuffer& buffer,
                            std::span<const ResolvedCommand> commands) SIGNALBOX_MODEL_LOCKED;

    void accept() noexcept SIGNALBOX_MODEL_LOCKED;
    void withdraw() noexcept SIGNALBOX_MODEL_LOCKED;
    // Withdraws it, since the driver has returned this.
    void fail(VkResult result) noexcept SIGNALBOX_MODEL_LOCKED;

    std::span<Operation* const> operations() const { return room_.first(count_); }
    // A binary wait lacks its signal, so the driver might not return.
    bool may_block() const { return may_block_; }

private:
    Operation& stage_batch(const Batch& batch, std::span<const VkFence> fences,
                           const Origin& origin) SIGNALBOX_MODEL_LOCKED;
    void trace(const Operation& operation, const Batch& batch, std::span<const VkFence> fences) const;

    Model& model_;
    const Submission& submission_;
    Lane& lane_;
    std::span<Operation*> room_;  // Each operation in it holds a reference.
    size_t count_ = 0;
    Ref<UndoLog> undo_log_;  // Only while there are command buffers, and the driver has not answered.
    bool may_block_ = false;
    bool releases_work_ = false;
};

}  // namespace signalbox
