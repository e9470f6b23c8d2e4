#include "report/places.h"

#include "os/process.h"
#include "report/place_frames.h"
#include "support/concat.h"
#include "support/text_hash.h"

namespace signalbox {

uint64_t place_key(std::string_view id, std::span<const Frame> stack) {
    std::string text(id);
    const std::span<const Frame> frames = frames_of_place(stack);
    for (const Frame& frame : frames) {
        text += concat("\n", without_parameters(frame.function), " ");
        if (frame.line != 0) {
            text += concat(frame.file, ":", frame.line);
        } else {
            // An optimiser copies a call as it unrolls a loop, so a caller with a name goes by that alone.
            const bool needs_offset = &frame == frames.data() || frame.function.empty();
            text += concat(module_name_of(frame.module), "+", needs_offset ? frame.offset : 0);
        }
    }
    return text_hash(text);
}

std::vector<Frame> named_frames(Stack stack) {
    return stack ? std::move(name_frames({&stack, 1}).at(0)) : std::vector<Frame>();
}

Places::Places(uint32_t limit, std::vector<Suppression> suppressions, Tally tally)
    : limit_(limit), suppressions_(std::move(suppressions)), tally_(tally) {}

Places::Verdict Places::admit(std::string_view id, Stack stack) {
    Place* place = find(id, stack);
    if (!place) {
        tally_.add(&LiveTallyPage::suppressed, 1);
        return Verdict::drop;
    }
    // Each bad setting is a different mistake, and their number is bounded where they are made.
    if (id == setting_id) return Verdict::send;
    if (has_places) tally_.count_finding(place->slot);
    const uint64_t count = ++place->count;
    if (limit_ == 0 || count < limit_) return Verdict::send;
    if (count == limit_) return place->is_shared ? Verdict::send_last_of_id : Verdict::send_last_of_place;
    if (place->is_shared) tally_.add(&LiveTallyPage::without_place, 1);
    return Verdict::drop;
}

bool Places::would_admit(std::string_view id, Stack stack) {
    const Place* place = find(id, stack);
    return place && (limit_ == 0 || place->count < limit_);
}

bool Places::admit_end(std::string_view id, Stack stack) {
    Place* place = find(id, stack);
    if (!place) return false;
    tally_.count_end(place->slot);
    return ++place->ends <= limit_ || limit_ == 0;
}

Places::Place* Places::find(std::string_view id, Stack stack) {
    constexpr size_t most_seen = 4096;
    if (!has_places) return &place_for(id, message_number(id));
    const std::pair sighting(stack, message_number(id));
    {
        const Lock lock(fork_safe_mutex());
        if (const auto known = seen_.find(sighting); known != seen_.end()) return known->second;
    }
    const std::vector<Frame> frames = named_frames(stack);
    Place* place = is_suppressed(id, frames) ? nullptr : &place_for(id, place_key(id, frames));
    const Lock lock(fork_safe_mutex());
    // This is only a short cut. Starting it afresh keeps a flood cheap that begins late.
    if (seen_.size() == most_seen) seen_.clear();
    seen_.emplace(sighting, place);
    return place;
}

// Every entry that matches is noted, so that none is called unused because another stands before it.
bool Places::is_suppressed(std::string_view id, std::span<const Frame> frames) const {
    bool suppressed = false;
    for (const Suppression& entry : suppressions_) {
        if (!entry.matches(id, frames)) continue;
        tally_.slot(entry.key());
        suppressed = true;
    }
    return suppressed;
}

Places::Place& Places::place_for(std::string_view id, uint64_t key) {
    bool has_room = false;
    {
        const Lock lock(fork_safe_mutex());
        has_room = places_.size() < most_places || places_.contains(key);
    }
    Tally::Slot* slot = has_places && has_room ? tally_.slot(key) : nullptr;
    const Lock lock(fork_safe_mutex());
    const auto [entry, is_new] = places_.try_emplace(has_room ? key : message_number(id));
    if (is_new) {
        entry->second.slot = slot;
        entry->second.is_shared = !has_room || !has_places;
    }
    return entry->second;
}

}  // namespace signalbox
