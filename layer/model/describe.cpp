#include "model/describe.h"

#include "os/threads.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {

ObjectRef reference(const Object& object) {
    return object.reference();
}

std::string describe(const ObjectRef& object) {
    return object.name.empty() ? concat(handle_type_name(object.type), " ", hex(object.handle)) : quoted(object.name);
}

std::string describe(const Object& object) {
    return describe(reference(object));
}

std::string describe(const Queue& queue) {
    const std::string name = queue.object.name();
    if (!name.empty()) return concat("queue ", quoted(name));
    return concat("queue ", queue.traits.index_in_family, " of family ", queue.traits.family);
}

std::string describe_on_queue(const Operation& operation) {
    if (operation.is_acquire()) return concat("the acquire of image ", operation.image);
    return concat(operation.call == Call::present ? "present #" : "submit #", operation.number);
}

std::string describe(const Operation& operation) {
    if (operation.is_acquire()) return describe_on_queue(operation);
    return concat(describe(*operation.lane->queue), " ", describe_on_queue(operation));
}

std::string describe_origin(const Operation& operation) {
    const std::string origin = concat(call_name(operation.call), " from ", describe_thread(operation.origin.thread));
    return operation.label ? concat(origin, ", label ", quoted(*operation.label)) : origin;
}

std::string history(const Operation& operation) {
    return concat(describe(operation), " (", describe_origin(operation), ")");
}

std::string describe_duration(uint64_t milliseconds) {
    if (milliseconds < 100) return concat(milliseconds, " ms");
    return concat(milliseconds / 1000, ".", milliseconds / 100 % 10, " s");
}

std::string unknown_extensions(const DeviceTraits& traits) {
    constexpr size_t most_listed = 3;
    const std::vector<std::string>& names = traits.unknown_extensions;
    if (names.empty()) return {};
    std::string list;
    for (size_t i = 0; i < std::min(names.size(), most_listed); ++i)
        list += concat(i == 0 ? "" : ", ", quoted(names[i]));
    if (names.size() > most_listed) list += concat(" and ", names.size() - most_listed, " more");
    return concat(" The device enables ", list,
                  ", which this version of Signalbox does not know. That may be the cause: an ",
                  "extension can signal objects, or show that work has finished, unseen by the layer.");
}

std::string describe_point(const Semaphore& timeline, uint64_t value, uint64_t current) {
    return concat(describe(timeline.object), " >= ", value, " (now ", current, ")");
}

}  // namespace signalbox
