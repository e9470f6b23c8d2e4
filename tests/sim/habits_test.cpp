// The habits of hardware drivers that the simulated one can take on. Each case runs with and without its habit.
#include "bare.h"

using namespace signalbox;
using namespace signalbox::test;

namespace {

void write(VkCommandBuffer commands, const Buffer& buffer, uint32_t word) {
    vkCmdFillBuffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, word);
}

// Writes 1, passes marker 1, and writes 2.
VkCommandBuffer writes_around_marker(Gpu& gpu, const Buffer& buffer) {
    return gpu.record([&](VkCommandBuffer commands) {
        write(commands, buffer, 1);
        gpu.sim().mark(commands, 1);
        write(commands, buffer, 2);
    });
}

Buffer device_coherent_word(Gpu& gpu) {
    VkDevice device = gpu.device();
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = sizeof(uint32_t)};
    const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, info.size, 1};
    VkBuffer buffer = VK_NULL_HANDLE;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    void* words = nullptr;
    must(vkCreateBuffer(device, &info, nullptr, &buffer), "vkCreateBuffer");
    must(vkAllocateMemory(device, &allocation, nullptr, &memory), "vkAllocateMemory");
    must(vkBindBufferMemory(device, buffer, memory, 0), "vkBindBufferMemory");
    must(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &words), "vkMapMemory");
    gpu.own(buffer, [=] {
        vkDestroyBuffer(device, buffer, nullptr);
        vkFreeMemory(device, memory, nullptr);
    });
    return {buffer, static_cast<uint32_t*>(words), 1};
}

}  // namespace

TEST_CASE("a hang that the kernel ends shows only at the next submit") {
    const auto recovery = GENERATE(sim::Recovery::reset, sim::Recovery::soft);
    auto gpu = bare();
    const Buffer progress = gpu.buffer(1);
    auto done = gpu.fence();
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {writes_around_marker(gpu, progress)}, .fence = done});

    REQUIRE(gpu.sim().end_hang(gpu.queue(), recovery));
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(done.status() == VK_SUCCESS);
    CHECK(progress.holds(recovery == sim::Recovery::soft ? 2 : 1));
    CHECK(gpu.queue().submit({}) == VK_ERROR_DEVICE_LOST);
    CHECK(done.status() == VK_ERROR_DEVICE_LOST);
}

TEST_CASE("a status query or a short wait can last until the work has ended") {
    const bool blocks = GENERATE(false, true);
    const bool waits = GENERATE(false, true);
    auto gpu = bare({.sim = {.habits = {.status_query_blocks = blocks}}});
    auto done = gpu.fence();
    CHECK(done.status() == VK_NOT_READY);
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.fence = done});
    CHECK(done.wait(millisecond) == VK_TIMEOUT);

    Thread asker([&] { return waits ? done.wait(0) : done.status(); });
    CHECK((blocks ? gpu.sim().wait_for_blocked_threads(1) : asker.join() > VK_SUCCESS));
    gpu.sim().resume(gpu.queue());
    CHECK((asker.join() == VK_SUCCESS) == blocks);
}

TEST_CASE("a submit can last until the signal of its binary wait has begun") {
    const bool blocks = GENERATE(false, true);
    auto gpu = bare({.sim = {.timelines = true, .habits = {.submit_blocks_for_signal = blocks}}});
    auto start = gpu.timeline();
    auto drawn = gpu.binary();
    gpu.queue(0).submit({.wait = {{start, 1}}, .signal = {drawn}});

    Thread submitter([&] { return gpu.queue(1).submit({.wait = {drawn}}); });
    CHECK((blocks ? gpu.sim().wait_for_blocked_threads(1) : submitter.join() == VK_SUCCESS));
    start.signal(1);
    CHECK(submitter.join() == VK_SUCCESS);
}

TEST_CASE("a tiler runs a render pass again for each tile") {
    const uint32_t tiles = GENERATE(0, 2);
    auto gpu = bare({.sim = {.habits = {.tiles = tiles}}});
    gpu.sim().hold_marker(2, tiles);
    gpu.queue().submit({.commands = {gpu.record([&](VkCommandBuffer commands) {
                            const VkRenderPassBeginInfo pass{VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO};
                            gpu.sim().mark(commands, 9);
                            vkCmdBeginRenderPass(commands, &pass, VK_SUBPASS_CONTENTS_INLINE);
                            gpu.sim().mark(commands, 1);
                            gpu.sim().mark(commands, 2);
                            vkCmdEndRenderPass(commands);
                        })}});

    REQUIRE(gpu.sim().wait_for_held_marker(2));
    CHECK(gpu.sim().markers() == (tiles == 0 ? std::vector<uint32_t>{9, 1} : std::vector<uint32_t>{9, 1, 2, 1, 2, 1}));
    gpu.sim().release_all();
}

TEST_CASE("writes can stay in the GPU's cache during a hang unless their memory is device-coherent") {
    const bool cached = GENERATE(false, true);
    const bool coherent = GENERATE(false, true);
    const VkPhysicalDeviceCoherentMemoryFeaturesAMD feature{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD, nullptr, VK_TRUE};
    auto gpu = bare({.extensions = {VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME},
                     .device_next = &feature,
                     .sim = {.extra_extensions = {VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME},
                             .habits = {.writes_stay_in_cache = cached}}});
    const Buffer progress = coherent ? device_coherent_word(gpu) : gpu.buffer(1);
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {writes_around_marker(gpu, progress)}});

    REQUIRE(gpu.sim().wait_for_held_marker(1));
    CHECK(progress.holds(cached && !coherent ? 0 : 1));
    gpu.sim().release_all();
    gpu.wait_idle();
    CHECK(progress.holds(2));
}
