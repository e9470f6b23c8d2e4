// One recording of a command buffer, as the markers know it: the places where its regions begin and end.
//
// At a marked step the GPU waits for all earlier work, and then writes the number of steps passed into the script's
// word. So one number tells what has finished and what has not.
#pragma once

#include <memory>
#include <string>

#include "markers/storage.h"

namespace signalbox::markers {

struct Script;

struct Step {
    enum class Kind : uint8_t { begin_buffer, end_buffer, begin_label, end_label, begin_pass, end_pass, execute };
    static constexpr uint32_t untimed = UINT32_MAX;

    Kind kind = Kind::begin_buffer;
    bool marked = false;
    bool checkpointed = false;
    uint32_t query = untimed;  // Counted through the script's blocks.
    std::string label;
    std::shared_ptr<Script> secondary;
};

// Its steps do not change once the command buffer has ended. It lives until that is reset and its runs are over.
struct Script {
    Script(Storage& from, uint64_t buffer, uint64_t serial) : storage(from), command_buffer(buffer), id(serial) {}
    Script(const Script&) = delete;
    Script& operator=(const Script&) = delete;
    ~Script() {
        for (const Storage::Block& block : blocks) storage.give_back(block);
    }

    // Acquire: the GPU copies the timestamps before it writes the last mark, so they must be read after this.
    uint32_t word() const { return blocks.empty() ? 0 : blocks[0].word().load(std::memory_order_acquire); }
    const Storage::Block& block_of(uint32_t query) const { return blocks[query / Storage::queries_a_block]; }
    Storage::Reading& reading(uint32_t query) const {
        return block_of(query).reading(query % Storage::queries_a_block);
    }

    // What a checkpoint carries in place of a pointer.
    static constexpr uint32_t checkpoint_steps = 1 << 16;
    uintptr_t checkpoint(size_t steps_passed) const {
        return static_cast<uintptr_t>(id * checkpoint_steps + steps_passed);
    }
    // Zero for another script's.
    uint32_t steps_at(uintptr_t found) const {
        const uintptr_t passed = found - checkpoint(0);
        return passed <= steps.size() && passed < checkpoint_steps ? static_cast<uint32_t>(passed) : 0;
    }

    Storage& storage;
    const uint64_t command_buffer;
    const uint64_t id;
    std::vector<Step> steps;
    std::vector<Storage::Block> blocks;  // The first has the word.
    const char* unmarked_because = nullptr;
    bool leaves_queries_to_primary = false;
    bool executes_secondaries = false;
    bool changes_open_labels = false;

    // Under the model's lock. Runs that overlap share the word, which then says little about any one of them.
    uint32_t unfinished_runs = 0;
    uint32_t queue = 0;
    bool overlapped = false;
    bool on_several_queues = false;
};

}  // namespace signalbox::markers
