// A correct timeline program. Every copy is submitted before its input exists, and a second thread supplies the input.
// On a driver without timelines it cannot create its device unless the layer emulates them.
#include <cstdio>
#include <cstdlib>
#include <future>

#include "gpu.h"

constexpr uint32_t frames = 8;
constexpr uint32_t frame_words = 1024;
constexpr VkDeviceSize frame_bytes = frame_words * sizeof(uint32_t);

static uint32_t pixel(uint32_t frame, uint32_t index) {
    return (frame + 1) * 2654435761U + index;
}

static int copy_frames(example::Gpu& gpu) {
    const example::Buffer staging = gpu.buffer(frame_words);
    const example::Buffer scratch = gpu.buffer(frame_words);
    const example::Buffer movie = gpu.buffer(frames * frame_words);
    VkSemaphore decoded = gpu.timeline("decoded");
    VkSemaphore uploaded = gpu.timeline("uploaded");
    VkSemaphore stored = gpu.timeline("stored");

    for (uint32_t frame = 0; frame < frames; ++frame) {
        VkCommandBuffer upload = gpu.record([&](VkCommandBuffer commands) {
            const VkBufferCopy region{.size = frame_bytes};
            vkCmdCopyBuffer(commands, staging.handle, scratch.handle, 1, &region);
        });
        VkCommandBuffer store = gpu.record([&](VkCommandBuffer commands) {
            const VkBufferCopy region{.dstOffset = frame * frame_bytes, .size = frame_bytes};
            vkCmdCopyBuffer(commands, scratch.handle, movie.handle, 1, &region);
        });
        gpu.submit({.wait = {decoded, frame + 1}, .commands = upload, .signal = {uploaded, frame + 1}});
        gpu.submit({.wait = {uploaded, frame + 1}, .commands = store, .signal = {stored, frame + 1}});
    }

    auto decoder = std::async(std::launch::async, [&] {
        example::name_thread("decoder");
        for (uint32_t frame = 0; frame < frames; ++frame) {
            gpu.wait({stored, frame});  // The previous frame is done with both shared buffers.
            for (uint32_t index = 0; index < frame_words; ++index) staging.words[index] = pixel(frame, index);
            gpu.signal({decoded, frame + 1});
        }
    });
    gpu.wait({stored, frames});
    decoder.get();

    for (uint32_t word = 0; word < movie.words.size(); ++word) {
        if (movie.words[word] != pixel(word / frame_words, word % frame_words)) {
            std::printf("Frame %u is wrong at word %u.\n", word / frame_words, word % frame_words);
            return EXIT_FAILURE;
        }
    }
    std::printf("All %zu bytes of %u frames are right.\n", movie.words.size_bytes(), frames);
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(copy_frames);
}
