#include "os/reader/symbol_reader.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <sstream>

#include "os/process.h"
#include "os/reader/frames.h"
#include "os/reader/reader_process.h"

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

// Messages name the same few places again and again. Guarded by fork_safe_mutex().
struct Remembered {
    uint64_t libraries = 0;
    std::map<const void*, SourcePlaces> places;
};

}  // namespace

std::vector<SourcePlaces> read_symbols(std::span<const void* const> addresses) {
    constexpr size_t most_remembered = 4096;
    if (addresses.empty()) return {};
    const uint64_t libraries = stamp_of_libraries();
    std::unique_lock lock(fork_safe_mutex());
    // Never destroyed: a report may be under way at exit.
    static Remembered& remembered = *new Remembered;
    const auto is_known = [](const void* address) { return remembered.places.contains(address); };
    std::vector<SourcePlaces> places;
    if (remembered.libraries == libraries && std::ranges::all_of(addresses, is_known)) {
        for (const void* address : addresses) places.push_back(remembered.places[address]);
        return places;
    }

    lock.unlock();
    places = ask_reader(addresses);
    lock.lock();
    if (remembered.libraries != libraries || remembered.places.size() > most_remembered) remembered = {libraries};
    for (size_t i = 0; i < places.size(); ++i) remembered.places[addresses[i]] = places[i];
    return places;
}

}  // namespace signalbox
