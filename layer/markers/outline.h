// Submitted work laid out as the GPU meets it: every step in one row, secondaries in their places, and the regions
// that the steps bound.
#pragma once

#include <string_view>

#include "markers/script.h"
#include "model/operation.h"

namespace signalbox::markers {

// A batch that has command buffers.
struct Run {
    Ref<Operation> operation;
    std::vector<std::shared_ptr<Script>> scripts;                 // Null for a buffer that the markers know nothing of.
    std::shared_ptr<const std::vector<std::string>> open_labels;  // From earlier batches, outermost first.
    int64_t submitted = 0;                                        // On the steady clock, if times are taken.
};

// Whether the run's last mark tells that it has finished.
inline bool shows_its_end(const Run& run) {
    const Script* last = run.scripts.back().get();
    return last && !last->overlapped && !last->unmarked_because;
}

inline bool has_passed_its_end(const Run& run) {
    return shows_its_end(run) && run.scripts.back()->word() == run.scripts.back()->steps.size();
}

// Visits a script, and the secondaries in it each time that they are executed.
template <class Visit>
void for_each_script(Script* script, Visit visit) {
    if (!script) return;
    visit(*script);
    if (!script->executes_secondaries) return;
    for (const Step& step : script->steps) for_each_script(step.secondary.get(), visit);
}

template <class Visit>
void for_each_script(const Run& run, Visit visit) {
    for (const auto& script : run.scripts) for_each_script(script.get(), visit);
}

struct Outline {
    static constexpr size_t none = SIZE_MAX;

    struct Place {
        const Script* script;
        uint32_t index;

        const Step& step() const { return script->steps[index]; }
    };

    struct Region {
        enum class Kind { command_buffer, label, render_pass };

        Kind kind = Kind::label;
        size_t begin = 0;  // Places. A label that goes on in another batch has `none` at that end.
        size_t end = none;
        std::string_view label;
        const Script* script = nullptr;  // Of a command buffer.
        uint32_t number = 0;             // Of a render pass, in its command buffer.
        bool crosses_label = false;      // Some label begins or ends inside it, but not both.
    };

    explicit Outline(const Run& run);

    std::vector<Place> places;
    std::vector<Region> regions;  // In the order of their beginnings.

private:
    void add(const Script& script);

    std::vector<size_t> open_labels_;
};

}  // namespace signalbox::markers
