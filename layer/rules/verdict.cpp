#include "rules/verdict.h"

namespace signalbox::rules {

std::string Path::text() const {
    std::string text = pattern;
    for (const uint32_t index : {first, second}) {
        if (const size_t place = text.find("{}"); place != std::string::npos) text.replace(place, 2, concat(index));
    }
    return text;
}

void Verdict::add(Severity severity, std::string_view id, std::string_view text, std::vector<ObjectRef> objects) {
    constexpr size_t most_findings = 100;  // An array of a million bad handles is one mistake.
    if (findings_.size() == most_findings) return;
    findings_.push_back({std::string(id), severity, concat(call_, ": ", text), std::move(objects)});
}

void Verdict::error(std::string_view id, std::string_view text, std::vector<ObjectRef> objects) {
    add(Severity::error, id, text, std::move(objects));
}

void Verdict::warning(std::string_view id, std::string_view text, std::vector<ObjectRef> objects) {
    add(Severity::warning, id, text, std::move(objects));
}

bool Verdict::refuse(std::string_view id, std::string_view text, std::vector<ObjectRef> objects) {
    refused_ = true;
    error(id, concat(text, " The call was not passed to the driver."), std::move(objects));
    return false;
}

std::vector<ObjectRef> objects_of(const Object& object, const Operation& operation) {
    if (operation.is_acquire()) return {reference(object)};
    return {reference(object), reference(operation.lane->queue->object)};
}

}  // namespace signalbox::rules
