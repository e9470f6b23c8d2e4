#include "rules/verdict.h"

namespace signalbox::rules {

std::string Path::text() const {
    std::string text = pattern;
    for (const uint32_t index : {first, second}) {
        if (const size_t place = text.find("{}"); place != std::string::npos) text.replace(place, 2, concat(index));
    }
    return text;
}

void Verdict::DeleteNotes::operator()(Notes* notes) const noexcept {
    delete notes;
}

Verdict::Notes& Verdict::notes() {
    if (!notes_) notes_.reset(new Notes);
    return *notes_;
}

std::string Verdict::history(const Operation& operation) {
    if (operation.origin.stack) mention(concat(describe(operation), " was made"), operation.origin.stack);
    return signalbox::history(operation);
}

std::string Verdict::name(const ObjectRef& object) {
    notes().next.other_objects.push_back(object);
    return describe(object);
}

std::string Verdict::attach(const Object& object) {
    return describe(notes().next.objects.emplace_back(reference(object)));
}

void Verdict::mention(std::string heading, Stack stack) {
    if (!stack) return;
    std::vector<EarlierCall>& calls = notes().next.earlier_calls;
    if (std::ranges::count(calls, stack, &EarlierCall::stack) == 0) calls.push_back({std::move(heading), stack});
}

void Verdict::add(Severity severity, std::string_view id, std::string_view text, std::vector<ObjectRef> objects) {
    constexpr size_t most_findings = 100;  // An array of a million bad handles is one mistake.
    Finding finding = std::exchange(notes().next, {});
    if (count() == most_findings) return;
    finding.id = id;
    finding.severity = severity;
    finding.text = concat(call_, ": ", text);
    finding.objects.insert(finding.objects.begin(), objects.begin(), objects.end());
    notes_->findings.push_back(std::move(finding));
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
