#include "rules/scenario.h"

#include "rules/scene.h"

namespace signalbox::test {

Scenario& Table::add(Effect effect, const std::string& id, const std::string& what, Needs needs, Scenario::Body body) {
    const std::string full_id = id.starts_with("SIGNALBOX-") ? id : "VUID-" + id;
    return scenarios_.emplace_back(Scenario{full_id, id + ": " + what, needs, effect, std::move(body)});
}

Scenario& Table::valid(const std::string& what, Needs needs, Scenario::Body body) {
    return scenarios_.emplace_back(Scenario{"", "valid: " + what, needs, Effect::harmless, std::move(body)});
}

void Table::pedantic(const std::string& id, const std::string& what, Needs needs, const Scenario::Body& body) {
    rule(id, what, needs | needs::pedantic, body);
    valid("unless pedantic, " + what, needs | needs::simulator, [body](Scene& s) {
        s.wrong = true;
        body(s);
    }).tolerated = true;
}

}  // namespace signalbox::test
