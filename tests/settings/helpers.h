#pragma once

#include "harness/test.h"
#include "settings/sources.h"

namespace signalbox::test {

inline constexpr const char* wait_on_binary_id = "VUID-VkSemaphoreWaitInfo-pSemaphores-03256";
inline constexpr const char* query_of_binary_id = "VUID-vkGetSemaphoreCounterValue-semaphore-03255";

// Two mistakes that the layer keeps from the driver.
inline VkResult wait_on_binary(Gpu& gpu, const std::string& name = "image ready") {
    return gpu.binary(name).wait(1, 0);
}

inline VkResult query_binary(Gpu& gpu) {
    uint64_t value = 0;
    return gpu.binary("image ready").query(value);
}

inline LoadedSettings parse(std::string_view file) {
    return resolve_settings(entries_from_file(file, "team.txt"), false);
}

inline size_t occurrences(std::string_view text, std::string_view words) {
    size_t count = 0;
    for (size_t at = text.find(words); at != std::string_view::npos; at = text.find(words, at + 1)) ++count;
    return count;
}

inline std::string limit_line(int limit) {
    return "signalbox_sync.duplicate_message_limit = " + std::to_string(limit) + "\n";
}

// The duplicate limit that a new instance really has.
inline size_t limit_in_force(const Options& options) {
    Gpu gpu(options);
    for (int i = 0; i < 12; ++i) wait_on_binary(gpu);
    return gpu.messages().take_all().size();
}

// Draws one warning and one error.
inline void misbehave(Options options) {
    options.settings.emplace_back("nonsense", "1");
    Gpu gpu(options);
    gpu.messages().ignore("");
    wait_on_binary(gpu);
}

inline std::string stderr_of(const Options& options) {
    return output_of(2, [&] { misbehave(options); });
}

}  // namespace signalbox::test
