#include "traced.h"

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "harness/process.h"

namespace signalbox::test {

Traced Traced::read(const std::string& path) {
    const auto events = nlohmann::json::parse(read_file(path));
    const int64_t origin = events.at(0).at("args").at("origin_ns");
    Traced traced;
    std::map<uint64_t, size_t> lives;
    for (const auto& event : events) {
        const std::string category = event.value("cat", "");
        const int64_t begin = origin + std::llround(event.value("ts", 0.0) * 1000);
        const int64_t end = begin + std::llround(event.value("dur", 0.0) * 1000);
        if (category == "gpu") traced.batches.push_back({event.at("name"), event.at("args").at("clock"), begin, end});
        if (category == "region") traced.regions.push_back({event.at("name"), event.at("args").at("kind"), begin, end});
        if (category != "batch") continue;
        if (event.at("ph") == "b") {
            lives[event.at("id")] = traced.lives.size();
            traced.lives.push_back({event.at("args").at("title"), "", begin});
        } else {
            traced.lives.at(lives.at(event.at("id"))).end = begin;
        }
    }
    return traced;
}

std::vector<std::string> Traced::region_names() const {
    std::vector<std::string> names;
    names.reserve(regions.size());
    for (const Span& region : regions) names.push_back(region.name);
    return names;
}

}  // namespace signalbox::test
