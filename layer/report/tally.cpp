#include "report/tally.h"

#include <cstdlib>
#include <map>
#include <new>

#include "os/invocation.h"
#include "os/mapped_file.h"
#include "os/process_identity.h"
#include "support/concat.h"

namespace signalbox {
namespace {

static_assert(sizeof(LiveTallyPage) == sizeof(TallyPage<uint64_t>));

// Several instances' worth of places, in 256 KiB.
constexpr size_t most_tally_pages = 64;

// A forked child starts afresh.
class ProcessTally {
public:
    ProcessTally(std::string folder, uint64_t stamp, std::string program)
        : folder_(std::move(folder)), stamp_(stamp), program_(std::move(program)) {
        first_page = add_page();
    }

    bool is_for(const std::string& folder) const { return generation == fork_generation() && folder == folder_; }

    Tally::Slot* slot(uint64_t key) {
        if (const auto known = slots_.find(key); known != slots_.end()) return known->second;
        if (used_ == last_page_->slots.size() && !add_page()) {
            first_page->is_incomplete = 1;
            return nullptr;
        }
        Tally::Slot* slot = slots_.emplace(key, &last_page_->slots[used_]).first->second;
        ++used_;
        slot->key = key;
        return slot;
    }

    const uint32_t generation = fork_generation();
    LiveTallyPage* first_page = nullptr;

private:
    LiveTallyPage* add_page() {
        if (pages_ == most_tally_pages) return nullptr;
        void* memory = map_new_file(concat(folder_, "/", tally_file_prefix, process_id(), "-"), sizeof(LiveTallyPage));
        if (!memory) return nullptr;
        last_page_ = new (memory) LiveTallyPage();
        last_page_->pid = process_id();
        last_page_->process = stamp_;
        program_.copy(last_page_->program.data(), last_page_->program.size() - 1);
        ++pages_;
        used_ = 0;
        return last_page_;
    }

    const std::string folder_;
    const uint64_t stamp_;
    const std::string program_;
    std::map<uint64_t, Tally::Slot*> slots_;
    LiveTallyPage* last_page_ = nullptr;
    size_t pages_ = 0;
    size_t used_ = 0;
};

// Never destroyed: other threads outlive exit(). It is changed, and its slots are taken, under fork_safe_mutex().
std::atomic<ProcessTally*> process_tally{nullptr};

void note_exit() {
    const ProcessTally* tally = process_tally;
    // Not by the generation, which Windows raises at this stage of exit.
    if (tally && tally->first_page && tally->first_page->pid == process_id()) tally->first_page->has_exited = 1;
}

}  // namespace

Tally Tally::of_new_instance(const Settings& settings) {
    const std::string folder = is_privileged() ? "" : environment_variable(run_folder_variable);
    if (folder.empty()) return {};
    [[maybe_unused]] static const int notes_exit = std::atexit(note_exit);
    const uint64_t stamp = process_start_stamp();
    std::string program = program_name();

    Tally tally;
    {
        const Lock lock(fork_safe_mutex());
        if (!process_tally || !process_tally.load()->is_for(folder))
            process_tally = new ProcessTally(folder, stamp, std::move(program));
        tally.first_page_ = process_tally.load()->first_page;
        tally.generation_ = fork_generation();
    }
    tally.add(&LiveTallyPage::instances, 1);
    tally.add(&LiveTallyPage::validating_instances, settings.validation ? 1 : 0);
    tally.add(&LiveTallyPage::watching_instances, settings.validation && settings.stall_ms != 0 ? 1 : 0);
    return tally;
}

Tally::Slot* Tally::slot(uint64_t key) const {
    if (!*this) return nullptr;
    const Lock lock(fork_safe_mutex());
    ProcessTally* tally = process_tally;
    return tally->first_page == first_page_ ? tally->slot(key) : nullptr;
}

void Tally::count_finding(Slot* slot) const noexcept {
    if (!*this || !slot) return;
    slot->count.fetch_add(1, std::memory_order_relaxed);
    slot->latest.store(first_page_->findings.fetch_add(1, std::memory_order_relaxed) + 1, std::memory_order_relaxed);
}

void Tally::count_end(Slot* slot) const noexcept {
    if (*this && slot) slot->ended.fetch_add(1, std::memory_order_relaxed);
}

}  // namespace signalbox
