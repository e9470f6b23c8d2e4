#include "os/stacks/symbols.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <optional>

#include "os/process.h"
#include "os/stacks/modules.h"
#include "os/stacks/symbol_helper.h"
#include "os/stacks/system.h"
#include "support/concat.h"

namespace signalbox::stacks {
namespace {

using Clock = std::chrono::steady_clock;
using Entries = std::vector<Symbols::value_type*>;

struct Remembered {
    Symbols symbols;
    // After each failure in a row the helper is left alone for twice as long, so that reports seldom wait for it.
    Clock::time_point helper_rests_until;
    Clock::duration helper_rest{};
};

// Never destroyed: a report may be under way at exit.
Remembered& remembered() SIGNALBOX_REQUIRES(fork_safe_mutex()) {
    static Remembered& all = *new Remembered;
    return all;
}

// The file of a module that has been unloaded may have been built again, which only a build ID shows.
bool suits_the_helper(const Module& module) {
    if (module.path.empty() || (system_exports_have_sizes && is_system_library(module))) return false;
    return module.identity_is_build_id || is_loaded(module);
}

// The entries of one module are next to each other.
template <class Visit>
void for_each_module(const Entries& entries, Visit visit) {
    for (auto first = entries.begin(); first != entries.end();) {
        const Module* module = (*first)->first.module;
        const auto last =
            std::find_if(first, entries.end(), [&](const auto* entry) { return entry->first.module != module; });
        visit(*module, Entries(first, last));
        first = last;
    }
}

std::string request_for(const Entries& entries) {
    std::string request;
    const auto add_field = [&](std::string_view text) { request.append(text).push_back('\0'); };
    for_each_module(entries, [&](const Module& module, const Entries& own) {
        add_field(module.path);
        add_field(module.identity_is_build_id ? concat(module.identity[0], " ", module.identity[1]) : "");
        add_field(concat(module.begin));
        add_field(concat(module.end - module.begin));
        for (const auto* entry : own) request += concat(entry->first.address - module.bias, " ");
        add_field("");
    });
    return request;
}

// Returns how many of the entries have their whole answer.
size_t read_answer(std::string_view answer, const Entries& entries) {
    const auto next_field = [&]() -> std::optional<std::string> {
        const size_t end = answer.find('\0');
        if (end == std::string_view::npos) return std::nullopt;
        std::string field(answer.substr(0, end));
        answer.remove_prefix(end + 1);
        return field;
    };
    size_t answered = 0;
    std::vector<SourcePlace> places;
    while (answered < entries.size()) {
        const std::optional<std::string> function = next_field();
        if (function == "\n") {
            entries[answered++]->second = std::exchange(places, {});
            continue;
        }
        const std::optional<std::string> file = next_field();
        const std::optional<std::string> line = next_field();
        if (!line) break;
        places.push_back({*function, *file, static_cast<uint32_t>(std::strtoul(line->c_str(), nullptr, 10))});
    }
    return answered;
}

size_t ask_helper(const Entries& entries) {
    if (const Lock lock(fork_safe_mutex()); entries.empty() || Clock::now() < remembered().helper_rests_until) return 0;
    const size_t answered = read_answer(ask_symbol_helper(request_for(entries)), entries);

    const Lock lock(fork_safe_mutex());
    Clock::duration& rest = remembered().helper_rest;
    rest = answered > 0 ? Clock::duration()
                        : std::clamp<Clock::duration>(2 * rest, std::chrono::seconds(1), std::chrono::minutes(10));
    remembered().helper_rests_until = Clock::now() + rest;
    return answered;
}

void add_exported_names(const Entries& entries) {
    for_each_module(entries, [](const Module& module, const Entries& own) {
        if (!system_exports_have_sizes || !is_loaded(module)) return;
        visit_exports(module, [&](std::string_view name, uintptr_t address, uintptr_t size) {
            for (auto* entry : own) {
                if (entry->first.address - address >= size) continue;
                // Of several names for one function, the one that programs use has the fewest underscores before it.
                std::vector<SourcePlace>& places = entry->second;
                if (places.empty() || name.find_first_not_of('_') < places[0].function.find_first_not_of('_'))
                    places = {{std::string(name)}};
            }
        });
    });
}

}  // namespace

void look_up(Symbols& symbols) {
    constexpr size_t most_remembered = 16384;
    Entries unknown;
    {
        const Lock lock(fork_safe_mutex());
        for (auto& entry : symbols) {
            const auto known = remembered().symbols.find(entry.first);
            if (known != remembered().symbols.end()) {
                entry.second = known->second;
            } else if (entry.first.module) {
                unknown.push_back(&entry);
            }
        }
    }
    if (unknown.empty()) return;

    Entries asked;
    Entries settled;
    for_each_module(unknown, [&](const Module& module, const Entries& own) {
        Entries& list = suits_the_helper(module) ? asked : settled;
        list.insert(list.end(), own.begin(), own.end());
    });
    // What the helper did not answer is not remembered, so it is asked again.
    asked.resize(ask_helper(asked));
    settled.insert(settled.end(), asked.begin(), asked.end());
    std::erase_if(unknown, [](const auto* entry) { return !entry->second.empty(); });
    add_exported_names(unknown);

    const Lock lock(fork_safe_mutex());
    if (remembered().symbols.size() > most_remembered) remembered().symbols.clear();
    for (const auto* entry : settled) remembered().symbols.insert(*entry);
}

}  // namespace signalbox::stacks
