#include "markers/ended_hang.h"

#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::markers {
namespace {

uint64_t accepted_submits(const Lane& lane) {
    const Operation* last = lane.last();
    return last && last->staged() ? last->number - last->batch_index - 1 : lane.count;
}

}  // namespace

void EndedHang::note_slow(const Run& run, Whereabouts place, uint64_t progress) {
    if (running_ && running_->run.operation == run.operation.get() && running_->progress == progress) {
        running_->stood_still = true;
    } else if (!running_ || !running_->stood_still || running_->run.operation != run.operation.get()) {
        running_ = {run, std::move(place), progress};
    } else {
        running_.reset();  // It has moved on by itself.
    }
}

void EndedHang::note_finished(const Run& run, std::optional<Whereabouts> cut_short) {
    std::optional<Sighting> seen = std::exchange(running_, std::nullopt);
    if (is_known()) return;
    if (cut_short) {
        ended_ = {.run = run, .place = std::move(*cut_short), .cut_short = true};
    } else if (seen && seen->stood_still && seen->run.operation == run.operation.get()) {
        ended_ = std::move(seen);
    } else {
        ended_.reset();
        return;
    }
    ended_->accepted_by_its_end = accepted_submits(*run.operation->lane);
}

bool EndedHang::is_known() const {
    // A driver that has ended a hang takes no more work.
    if (!ended_ || accepted_submits(*ended_->run.operation->lane) > ended_->accepted_by_its_end) return false;
    // A semaphore can be signalled at an early stage, and so be seen before the last mark.
    return !ended_->cut_short || !has_passed_its_end(ended_->run);
}

std::optional<Whereabouts> EndedHang::place() const {
    if (!ended_ || !is_known()) return std::nullopt;
    Whereabouts found = ended_->place;
    const std::string batch = describe_on_queue(*found.operation);
    if (ended_->cut_short) {
        found.detail.push_back(concat("The driver signalled the end of ", batch,
                                      " although its last mark was never written. Some drivers end a hang so."));
        return found;
    }
    found.state = Whereabouts::State::unknown;
    found.cause = concat("The likeliest cause is ", found.place, " of ", describe(*found.operation),
                         ": the GPU stood still there during a long wait.");
    found.detail = {concat("The rest of ", batch, " ran afterwards. Some drivers end a hang by skipping the command.")};
    return found;
}

}  // namespace signalbox::markers
