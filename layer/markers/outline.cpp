#include "markers/outline.h"

namespace signalbox::markers {

Outline::Outline(const Run& run) {
    for (const std::string& label : *run.open_labels) {
        open_labels_.push_back(regions.size());
        regions.push_back({.begin = none, .label = label});
    }
    for (const auto& script : run.scripts) {
        if (script) add(*script);
    }
}

void Outline::add(const Script& script) {
    // A region that is not a label, and the label that was innermost at its beginning.
    struct Open {
        size_t region = none;
        size_t label = none;
    };
    const auto innermost_label = [&] { return open_labels_.empty() ? none : open_labels_.back(); };
    const auto open = [&](const Region& region) {
        regions.push_back(region);
        return Open{regions.size() - 1, innermost_label()};
    };
    const auto close = [&](Open& opened) {
        if (opened.region == none) return;
        regions[opened.region].end = places.size();
        regions[opened.region].crosses_label = opened.label != innermost_label();
        opened = {};
    };

    Open buffer;
    Open pass;
    uint32_t passes = 0;
    for (uint32_t index = 0; index < script.steps.size(); ++index) {
        const Step& step = script.steps[index];
        const size_t here = places.size();
        switch (step.kind) {
            case Step::Kind::begin_buffer:
                buffer = open({.kind = Region::Kind::command_buffer, .begin = here, .script = &script});
                break;
            case Step::Kind::end_buffer:
                close(buffer);
                break;
            case Step::Kind::begin_pass:
                pass = open({.kind = Region::Kind::render_pass, .begin = here, .number = ++passes});
                break;
            case Step::Kind::end_pass:
                close(pass);
                break;
            case Step::Kind::begin_label:
                open_labels_.push_back(open({.begin = here, .label = step.label}).region);
                break;
            case Step::Kind::end_label:
                if (open_labels_.empty()) break;
                regions[open_labels_.back()].end = here;
                open_labels_.pop_back();
                break;
            case Step::Kind::execute:
                if (step.secondary) add(*step.secondary);
                continue;
        }
        places.push_back({&script, index});
    }
}

}  // namespace signalbox::markers
