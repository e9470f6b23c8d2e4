#include "markers/writer.h"

#include <bit>
#include <utility>

#include "api/chain.h"
#include "support/handle_table.h"

namespace signalbox::markers {
namespace {

using Kind = Step::Kind;

constexpr size_t longest_label = 256;

// Calls `visit` with a block, a first query of it, and a count, for each unbroken run of a script's timestamps.
template <class Visit>
void for_each_query_run(const Script& script, Visit visit) {
    uint32_t first = 0;
    uint32_t count = 0;
    const auto flush = [&] {
        if (count > 0) visit(script.block_of(first), first % Storage::queries_a_block, count);
    };
    for (const Step& step : script.steps) {
        if (step.query == Step::untimed) continue;
        if (step.query != first + count || step.query % Storage::queries_a_block == 0) {
            flush();
            first = step.query;
            count = 0;
        }
        ++count;
    }
    flush();
}

}  // namespace

void WriterContext::note_view_mask(uint32_t mask) {
    const auto views = static_cast<uint32_t>(std::popcount(mask));
    uint32_t most = most_views.load();
    while (most < views && !most_views.compare_exchange_weak(most, views)) continue;
}

template <class Body>
void Writer::while_recording(Body body) noexcept {
    const Lock lock(mutex_);
    if (!recording_) return;
    try {
        body();
    } catch (const std::bad_alloc&) {
        // The commands so far refer to the blocks, so those are kept.
        script_->unmarked_because = "the host ran out of memory";
    }
}

void Writer::assign(VkCommandBuffer handle, const PoolAbilities& pool, bool secondary) noexcept {
    const Lock lock(mutex_);
    handle_ = handle;
    pool_ = pool;
    secondary_ = secondary;
}

bool Writer::is_secondary() {
    const Lock lock(mutex_);
    return secondary_;
}

void Writer::begin(const VkCommandBufferBeginInfo& info) noexcept {
    context_.storage.free_unused();
    const Lock lock(mutex_);
    in_pass_ = secondary_ && (info.flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT) != 0;
    contents_ = Contents::commands;
    next_query_ = open_labels_ = 0;
    // A query must be reset between two uses, which neither two queues at once nor one render pass can promise.
    const bool simultaneous = (info.flags & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) != 0;
    timed_ = pool_.timestamps && !(simultaneous && (pool_.several_queues || in_pass_));
    if (in_pass_ && info.pInheritanceInfo) {
        const auto* rendering = find_in_chain<VkCommandBufferInheritanceRenderingInfo>(
            info.pInheritanceInfo->pNext, VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO);
        if (rendering) context_.note_view_mask(rendering->viewMask);
    }
    try {
        script_ = std::make_shared<Script>(context_.storage, handle_bits(handle_), ++context_.scripts_made);
        script_->unmarked_because = pool_.obstacle;
        if (!pool_.obstacle && !add_block()) script_->unmarked_because = "the driver gave the layer no memory";
        add({.kind = Kind::begin_buffer});
        recording_ = true;
    } catch (const std::bad_alloc&) {
        script_ = nullptr;  // Nothing has been recorded.
    }
}

void Writer::end() noexcept {
    while_recording([&]() SIGNALBOX_REQUIRES(mutex_) {
        recording_ = false;
        script_->changes_open_labels |= open_labels_ != 0;
        script_->leaves_queries_to_primary = in_pass_;
        Step& step = script_->steps.emplace_back(Step{.kind = Kind::end_buffer});
        write_timestamp(step);
        // Before the last mark, which thereby tells the host that the times are there.
        if (!in_pass_) save_timestamps();
        write_mark(step);
    });
}

void Writer::begin_label(const char* name) noexcept {
    while_recording([&]() SIGNALBOX_REQUIRES(mutex_) {
        ++open_labels_;
        add({.kind = Kind::begin_label,
             .label = std::string(std::string_view(name ? name : "").substr(0, longest_label))});
    });
}

void Writer::end_label() noexcept {
    while_recording([&]() SIGNALBOX_REQUIRES(mutex_) {
        script_->changes_open_labels |= open_labels_ == 0;
        open_labels_ -= open_labels_ == 0 ? 0 : 1;
        add({.kind = Kind::end_label});
    });
}

void Writer::begin_pass(Contents contents) noexcept {
    while_recording([&]() SIGNALBOX_REQUIRES(mutex_) {
        add({.kind = Kind::begin_pass});
        in_pass_ = true;
        contents_ = contents;
    });
}

void Writer::next_subpass(Contents contents) noexcept {
    while_recording([&]() SIGNALBOX_REQUIRES(mutex_) { contents_ = contents; });
}

void Writer::end_pass() noexcept {
    while_recording([&]() SIGNALBOX_REQUIRES(mutex_) {
        in_pass_ = false;
        contents_ = Contents::commands;
        add({.kind = Kind::end_pass});
    });
}

void Writer::execute(std::shared_ptr<Script> secondary) noexcept {
    while_recording([&]() SIGNALBOX_REQUIRES(mutex_) {
        script_->executes_secondaries = true;
        script_->steps.push_back({.kind = Kind::execute, .secondary = std::move(secondary)});
    });
}

void Writer::reset() noexcept {
    const Lock lock(mutex_);
    script_ = nullptr;
    recording_ = false;
}

std::shared_ptr<Script> Writer::script() {
    const Lock lock(mutex_);
    return recording_ ? nullptr : script_;
}

void Writer::add(Step step) {
    Step& added = script_->steps.emplace_back(std::move(step));
    write_timestamp(added);
    write_mark(added);
}

bool Writer::add_block() {
    script_->blocks.reserve(script_->blocks.size() + 1);
    const std::optional<Storage::Block> block = context_.storage.take();
    if (block) script_->blocks.push_back(*block);
    return block.has_value();
}

void Writer::write_timestamp(Step& step) {
    if (!timed_ || script_->unmarked_because || contents_ == Contents::secondaries) return;
    constexpr uint32_t a_block = Storage::queries_a_block;
    const uint32_t queries = in_pass_ ? context_.most_views.load() : 1;
    const uint32_t room = a_block - next_query_ % a_block;
    const uint32_t query = next_query_ + (queries > room ? room : 0);
    if (query / a_block == script_->blocks.size() && !add_block()) return;
    step.query = query;
    next_query_ = query + queries;
    script_->reading(query) = {};
    const Storage::Block& block = script_->block_of(query);
    vk_.CmdWriteTimestamp(handle_, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, block.query_pool(),
                          block.query(query % a_block));
}

void Writer::write_mark(Step& step) {
    if (script_->unmarked_because || contents_ == Contents::secondaries) return;
    if (in_pass_ && context_.abilities.tiler) return;
    const auto passed = static_cast<uint32_t>(script_->steps.size());
    const Storage::Block& block = script_->blocks[0];
    if (context_.abilities.buffer_marker) {
        vk_.CmdWriteBufferMarkerAMD(handle_, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, block.buffer(), block.word_offset(),
                                    passed);
        step.marked = true;
    } else if (!in_pass_) {
        barrier(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT);
        vk_.CmdFillBuffer(handle_, block.buffer(), block.word_offset(), sizeof passed, passed);
        barrier(VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT);
        step.marked = true;
    }
    if (pool_.checkpoints && passed < Script::checkpoint_steps) {
        vk_.CmdSetCheckpointNV(handle_, reinterpret_cast<const void*>(script_->checkpoint(passed)));
        step.checkpointed = true;
    }
}

// Queries are reset after their use and not before it: inside a render pass they cannot be, and at its start nobody
// knows how many it will need. Those of a secondary inside a pass are reset by the host, at each submit.
void Writer::save_timestamps() {
    std::vector<const Script*> scripts;
    if (next_query_ > 0) scripts.push_back(script_.get());
    const auto add_secondaries = [&](const Script& script, const auto& recurse) -> void {
        for (const Step& step : script.steps) {
            if (!step.secondary || !step.secondary->leaves_queries_to_primary) continue;
            if (step.secondary->steps[0].query != Step::untimed) scripts.push_back(step.secondary.get());
            recurse(*step.secondary, recurse);
        }
    };
    add_secondaries(*script_, add_secondaries);
    if (scripts.empty()) return;

    barrier(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT);
    for (const Script* script : scripts) {
        for_each_query_run(*script, [&](const Storage::Block& block, uint32_t first, uint32_t count) {
            mutex_.assume_held();
            vk_.CmdCopyQueryPoolResults(handle_, block.query_pool(), block.query(first), count, block.buffer(),
                                        block.reading_offset(first), sizeof(Storage::Reading),
                                        VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
        });
    }
    for (const Storage::Block& block : script_->blocks)
        vk_.CmdResetQueryPool(handle_, block.query_pool(), block.query(0), Storage::queries_a_block);
    barrier(VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT);
}

void Writer::barrier(VkPipelineStageFlags from, VkPipelineStageFlags to, VkAccessFlags access) const {
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT, access};
    vk_.CmdPipelineBarrier(handle_, from, to, 0, 1, &memory, 0, nullptr, 0, nullptr);
}

}  // namespace signalbox::markers
