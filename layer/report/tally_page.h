// What the layer tells `signalbox run` besides its messages. Each process keeps these numbers in files that it has
// mapped, so that a change costs no system call, and the last values outlast a crash. The files last for one run.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace signalbox {

// `signalbox run` names its folder in this variable.
inline constexpr const char* run_folder_variable = "SIGNALBOX_RUN_FOLDER";
inline constexpr std::string_view tally_file_prefix = "tally-1-";  // With the version of the layout.

// Word is a 64-bit integer, atomic for the writer. The layout is the same for 32-bit and 64-bit programs.
template <class Word>
struct TallyPage {
    struct Slot {
        Word key;     // Of a place, or of a suppression. Zero if the slot is free.
        Word count;   // Of findings.
        Word ended;   // How many of them were stalls that have ended.
        Word latest;  // `findings`, at the last of them.
    };

    Word pid;
    Word process;  // Tells apart the processes that had one pid.
    // A process counts these in its first page.
    Word instances;
    Word validating_instances;
    Word watching_instances;
    Word findings;
    Word suppressed;
    Word without_place;  // Findings that were muted because their instance had too many places.
    Word in_flight;      // Submits that the program has not seen to finish.
    Word has_exited;
    Word is_incomplete;  // There was no room for some slot.
    std::array<char, 168> program;
    std::array<Slot, 120> slots;
};

static_assert(sizeof(TallyPage<uint64_t>) == 4096);

}  // namespace signalbox
