#include "markers/whereabouts.h"

#include <algorithm>
#include <unordered_map>

#include "model/describe.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::markers {
namespace {

using Region = Outline::Region;

// The places of a run from `passed` on are not known to have been passed, and those from `ahead` on are known not to.
struct Window {
    size_t passed = 0;
    size_t ahead = 0;
    bool bounded = false;  // Some place of this run is ahead.
};

class Reading {
public:
    explicit Reading(std::optional<uintptr_t> checkpoint) : checkpoint_(checkpoint) {}

    // The GPU may be moving, so each word is read once.
    uint32_t steps_passed(const Script& script) {
        const auto [entry, is_new] = words_.try_emplace(&script);
        if (is_new) entry->second = std::max(script.word(), steps_at_checkpoint(script));
        return entry->second;
    }

    bool shows(const Outline::Place& place) const {
        return !place.script->unmarked_because && (place.step().marked || (checkpoint_ && place.step().checkpointed));
    }

    // Whatever its runs, one of them is then in the script now.
    bool is_in_the_middle(const Script& script) {
        const uint32_t passed = steps_passed(script);
        return !script.on_several_queues && !script.unmarked_because && passed > 0 && passed < script.steps.size();
    }

private:
    uint32_t steps_at_checkpoint(const Script& script) const {
        const uint32_t passed = checkpoint_ ? script.steps_at(*checkpoint_) : 0;
        // The last may be left from an earlier run. Where it is marked too, the word tells.
        return passed == script.steps.size() && script.steps.back().marked ? 0 : passed;
    }

    std::optional<uintptr_t> checkpoint_;
    std::unordered_map<const Script*, uint32_t> words_;
};

// Narrows the window by the places that `counts` accepts. A place that was passed vouches for all before it.
template <class Counts>
void narrow(Window& window, const Outline& outline, Reading& reading, Counts counts) {
    const auto shown = [&](size_t at) { return counts(at) && reading.shows(outline.places[at]); };
    const auto passed = [&](size_t at) {
        return outline.places[at].index < reading.steps_passed(*outline.places[at].script);
    };
    for (size_t at = window.passed; at < window.ahead; ++at) {
        if (shown(at) && passed(at)) window.passed = at + 1;
    }
    for (size_t at = window.passed; at < window.ahead; ++at) {
        if (!shown(at)) continue;
        window.ahead = at;
        window.bounded = true;
    }
}

Window window_of(const Outline& outline, Reading& reading) {
    Window window{.ahead = outline.places.size()};
    narrow(window, outline, reading, [&](size_t at) { return !outline.places[at].script->overlapped; });
    return window;
}

// A script whose runs overlap, and which the GPU is in the middle of, is taken at its first run in the window.
const Region* narrow_by_overlapped(Window& window, const Outline& outline, Reading& reading) {
    const Region* found = nullptr;
    for (const Region& region : outline.regions) {
        if (region.kind != Region::Kind::command_buffer || !region.script->overlapped) continue;
        if (region.begin < window.passed || region.begin >= window.ahead || !reading.is_in_the_middle(*region.script))
            continue;
        narrow(window, outline, reading,
               [&](size_t at) { return at <= region.end && outline.places[at].script == region.script; });
        if (!found) found = &region;
    }
    return found;
}

size_t count_runs(const Outline& outline, const Window& window, const Script* script) {
    return static_cast<size_t>(std::ranges::count_if(outline.regions, [&](const Region& region) {
        return region.script == script && region.begin >= window.passed && region.begin < window.ahead;
    }));
}

class Narrator {
public:
    Narrator(const Model& model, const Outline& outline, const Window& window)
        : model_(model), outline_(outline), window_(window) {}

    bool is_inside() const { return innermost(Region::Kind::command_buffer) != nullptr; }

    // `from` leaves out the regions that began before that place.
    void tell_place(Whereabouts& found, std::optional<size_t> from = {}) const {
        const auto is_told = [&](const Region& region) {
            return is_open(region) && (!from || (region.begin != Outline::none && region.begin >= *from));
        };
        const Region& buffer = *innermost(Region::Kind::command_buffer);
        found.command_buffer = object_of(*buffer.script);
        std::vector<std::string> parts;
        for (const Region& region : outline_.regions) {
            if (region.kind != Region::Kind::label || !is_told(region)) continue;
            parts.resize(1);
            parts[0] += concat(parts[0].empty() ? "" : " > ", name_of(region));
        }
        const std::vector<const Region*> unsure = outermost([&](const Region& region) { return is_unsure(region); });
        const Region* pass = innermost(Region::Kind::render_pass);
        if (pass && unsure.size() == 1 && unsure[0]->kind == Region::Kind::label) {
            parts.insert(parts.begin(), concat(name_of(*pass), " (which holds only ", name_of(*unsure[0]), ")"));
        } else if (pass && (parts.empty() || !unsure.empty())) {
            parts.insert(parts.begin(), name_of(*pass));
        }
        for (auto region = outline_.regions.rbegin(); region != outline_.regions.rend(); ++region) {
            if (region->kind == Region::Kind::command_buffer && is_told(*region)) parts.push_back(name_of(*region));
        }
        for (const std::string& part : parts) found.place += concat(found.place.empty() ? "" : " in ", part);
    }

    void tell_lists(std::vector<std::string>& detail) const {
        const auto finished = [&](const Region& region) { return region.end < window_.passed; };
        const auto unsure = [&](const Region& region) { return is_unsure(region); };
        const auto not_begun = [&](const Region& region) {
            return region.begin != Outline::none && region.begin >= window_.ahead;
        };
        list(detail, "Finished: ", outermost(finished), true);
        list(detail, "The marks cannot tell how far it got in: ", outermost(unsure), false);
        list(detail, "Not begun: ", outermost(not_begun), false);
    }

    // Why the steps in the window show nothing.
    void tell_reason(std::vector<std::string>& detail) const {
        if (window_.passed == window_.ahead) return;
        const Script& script = *outline_.places[window_.passed].script;
        const std::string buffer = concat("Command buffer ", describe(object_of(script)));
        if (script.unmarked_because) {
            detail.push_back(concat(buffer, " has no marks, because ", script.unmarked_because, "."));
        } else if (script.overlapped && outline_.places[window_.passed].step().marked) {
            detail.push_back(concat(buffer, " is pending more than once, and its runs share their marks."));
        } else {
            detail.emplace_back("No mark can be read from inside this render pass.");
        }
    }

private:
    bool has_begun(const Region& region) const {
        return region.begin == Outline::none || region.begin < window_.passed;
    }
    bool is_open(const Region& region) const { return has_begun(region) && region.end >= window_.ahead; }
    bool is_unsure(const Region& region) const {
        const auto within = [&](size_t at) { return at >= window_.passed && at < window_.ahead; };
        return within(region.begin) || within(region.end);
    }

    const Region* innermost(Region::Kind kind) const {
        const Region* found = nullptr;
        for (const Region& region : outline_.regions) {
            if (region.kind == kind && is_open(region)) found = &region;
        }
        return found;
    }

    // Those that lie in no other. Labels are what a user knows, so a region that holds some gives way to them.
    template <class Wanted>
    std::vector<const Region*> outermost(Wanted wanted) const {
        std::vector<const Region*> found;
        for (const Region& region : outline_.regions) {
            if (!wanted(region)) continue;
            const bool nested =
                !found.empty() && region.begin != Outline::none ? region.begin < found.back()->end : !found.empty();
            if (nested && region.kind == Region::Kind::label && found.back()->kind != Region::Kind::label) {
                found.back() = &region;
            } else if (!nested) {
                found.push_back(&region);
            }
        }
        return found;
    }

    // A long list keeps the end that is nearest to the GPU.
    void list(std::vector<std::string>& detail, std::string line, std::span<const Region* const> regions,
              bool keep_last) const {
        constexpr size_t most_listed = 8;
        if (regions.empty()) return;
        const size_t left_out = regions.size() - std::min(regions.size(), most_listed);
        const auto listed = regions.subspan(keep_last ? left_out : 0, regions.size() - left_out);
        if (left_out > 0 && keep_last) line += concat(left_out, " more, then ");
        for (const Region* region : listed) line += concat(region == listed[0] ? "" : ", ", name_of(*region));
        if (left_out > 0 && !keep_last) line += concat(" and ", left_out, " more");
        detail.push_back(line + ".");
    }

    ObjectRef object_of(const Script& script) const {
        const CommandBuffer* buffer = model_.command_buffers.find(script.command_buffer);
        return buffer ? reference(buffer->object) : ObjectRef{VK_OBJECT_TYPE_COMMAND_BUFFER, script.command_buffer};
    }

    std::string name_of(const Region& region) const {
        if (region.kind == Region::Kind::label) return quoted(region.label);
        if (region.kind == Region::Kind::render_pass) return concat("render pass ", region.number);
        const ObjectRef object = object_of(*region.script);
        return concat(object.name.empty() ? "" : "command buffer ", describe(object));
    }

    const Model& model_;
    const Outline& outline_;
    const Window& window_;
};

}  // namespace

Whereabouts find_whereabouts(const Model& model, const std::deque<Run>& runs, std::optional<uintptr_t> checkpoint) {
    // One from earlier work says nothing of this run, and may only mean that the driver keeps no better.
    bool is_in_run = false;
    for_each_script(runs[0],
                    [&](const Script& script) { is_in_run |= checkpoint && script.steps_at(*checkpoint) > 0; });
    Reading reading(is_in_run ? checkpoint : std::nullopt);
    const Outline outline(runs[0]);
    Window window = window_of(outline, reading);
    const Window wide = window;

    // The other runs of it that may be the one in which the GPU is.
    size_t last = 0;
    const Region* repeated = narrow_by_overlapped(window, outline, reading);
    size_t repeats = repeated ? count_runs(outline, wide, repeated->script) : 0;
    for (size_t index = 1; repeated && !wide.bounded && index < runs.size(); ++index) {
        const Outline later(runs[index]);
        const Window later_window = window_of(later, reading);
        const size_t more = count_runs(later, later_window, repeated->script);
        repeats += more;
        if (more > 0) last = index;
        if (later_window.bounded) break;
    }

    Whereabouts found{.operation = runs[0].operation.get()};
    const std::string batch = describe(*found.operation);
    const Narrator narrator(model, outline, repeats > 1 ? wide : window);
    if (narrator.is_inside()) {
        found.state = Whereabouts::State::inside;
        narrator.tell_place(found);
        found.cause = concat("The GPU has begun and not ended ", found.place, " of ", batch, ".");
    } else if (window.bounded && window.ahead == 0) {
        found.state = Whereabouts::State::before;
        found.cause = concat("The GPU has not begun the commands of ", batch, ".");
        return found;
    } else {
        found.cause =
            concat("The marks cannot tell where the GPU is in ", batch, window.bounded ? "." : " or after it.");
    }
    narrator.tell_lists(found.detail);
    narrator.tell_reason(found.detail);
    if (repeats > 1) {
        Whereabouts some_run;
        Narrator(model, outline, window).tell_place(some_run, repeated->begin);
        const std::string up_to = last == 0 ? "" : concat(", up to ", describe_on_queue(*runs[last].operation));
        found.detail.push_back(
            concat("In one of ", repeats, " runs", up_to, ", the GPU has begun and not ended ", some_run.place, "."));
    }
    return found;
}

}  // namespace signalbox::markers
