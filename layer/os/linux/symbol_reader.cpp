#include "os/linux/symbol_reader.h"

#include <link.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <sstream>

#include "os/linux/reader_process.h"
#include "os/process.h"

namespace signalbox {
namespace {

std::vector<SourcePlaces> ask_reader(std::span<const void* const> addresses) {
    std::vector<SourcePlaces> places(addresses.size());
    std::vector<std::string> arguments;
    for (const void* address : addresses) arguments.push_back(std::to_string(reinterpret_cast<uintptr_t>(address)));
    std::istringstream answer(run_reader(arguments));

    const auto field = [&](std::string& text) { return std::getline(answer, text, '\0') && !answer.eof(); };
    std::string index;
    for (SourcePlace place; field(index) && field(place.function) && field(place.file) && field(place.line);) {
        const size_t at = std::strtoul(index.c_str(), nullptr, 10);
        if (at < places.size()) places[at].push_back(place);
    }
    return places;
}

uint64_t libraries_unloaded() {
    uint64_t count = 0;
    const auto note = [](dl_phdr_info* library, size_t, void* result) {
        *static_cast<uint64_t*>(result) = library->dlpi_subs;
        return 1;
    };
    dl_iterate_phdr(note, &count);
    return count;
}

// Messages name the same few places again and again. Guarded by fork_safe_mutex().
struct Remembered {
    uint64_t unloads = 0;  // After one, an address may mean something else.
    std::map<const void*, SourcePlaces> places;
};

}  // namespace

std::vector<SourcePlaces> read_symbols(std::span<const void* const> addresses) {
    constexpr size_t most_remembered = 4096;
    if (addresses.empty()) return {};
    const uint64_t unloads = libraries_unloaded();
    std::unique_lock lock(fork_safe_mutex());
    // Never destroyed: a report may be under way at exit.
    static Remembered& remembered = *new Remembered;
    const auto is_known = [](const void* address) { return remembered.places.contains(address); };
    std::vector<SourcePlaces> places;
    if (remembered.unloads == unloads && std::ranges::all_of(addresses, is_known)) {
        for (const void* address : addresses) places.push_back(remembered.places[address]);
        return places;
    }

    lock.unlock();
    places = ask_reader(addresses);
    lock.lock();
    if (remembered.unloads != unloads || remembered.places.size() > most_remembered) remembered = {unloads};
    for (size_t i = 0; i < places.size(); ++i) remembered.places[addresses[i]] = places[i];
    return places;
}

}  // namespace signalbox
