#pragma once

#include <fcntl.h>
#include <unistd.h>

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

// What `body` writes to one of the process's streams.
inline std::string output_of(int stream, const std::function<void()>& body) {
    struct Redirection {
        int stream;
        int original = dup(stream);
        ~Redirection() {
            dup2(original, stream);
            close(original);
        }
    };
    const TempDir folder;
    std::fflush(nullptr);
    {
        const Redirection redirection{stream};
        const int file = open((folder / "out").c_str(), O_WRONLY | O_CREAT, 0600);
        dup2(file, stream);
        close(file);
        body();
    }
    return read_file(folder / "out");
}

}  // namespace signalbox::test
