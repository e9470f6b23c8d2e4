// What the emulation must keep of a batch that shares with Direct3D.
#include "harness/test.h"
#include "sharing/win32.h"

using namespace signalbox;
using namespace signalbox::test;

namespace {

using Uses = std::vector<std::pair<VkSemaphore, uint64_t>>;

Uses uses_in(const std::vector<sim::SemaphoreUse>& given) {
    Uses uses;
    for (const sim::SemaphoreUse& use : given) uses.emplace_back(use.semaphore, use.value);
    return uses;
}

Gpu emulated_with_win32(Variables settings = {}) {
    return Gpu::simulated(with_win32_sharing({.settings = std::move(settings)}));
}

std::vector<sim::Batch> chained_batches(Gpu& gpu) {
    std::vector<sim::Batch> batches = gpu.sim().batches();
    std::erase_if(batches, [](const sim::Batch& batch) { return batch.chain.empty(); });
    return batches;
}

}  // namespace

TEST_CASE("D3D12 values stay with their semaphores when timelines leave a held batch and an edge joins it") {
    const char* validation = GENERATE("true", "false");
    const bool first_try_fails = GENERATE(false, true);
    CAPTURE(validation, first_try_fails);
    auto gpu = emulated_with_win32({{"validation", validation}});
    const sim::D3d12Fence input;
    const sim::D3d12Fence output;
    const Semaphore in = holding(gpu, input);
    const Semaphore out = holding(gpu, output);
    auto start = gpu.timeline();
    auto upload = gpu.timeline();
    auto frames = gpu.timeline();
    gpu.sim().pause(gpu.queue(1));
    gpu.queue(1).submit({.commands = {gpu.work()}, .signal = {{upload, 2}}});

    submit_d3d12(gpu.queue(), {.wait = {{start, 1}, {in, 5}, {upload, 2}}, .signal = {{frames, 3}, {out, 9}}});
    REQUIRE(chained_batches(gpu).empty());
    if (first_try_fails) gpu.sim().fail_call("vkQueueSubmit", 2);  // The first offers the edge.
    start.signal(1);

    const auto batches = chained_batches(gpu);
    REQUIRE(batches.size() == 1);
    CHECK(gpu.sim().failed_call().has_value() == first_try_fails);
    REQUIRE(batches[0].waits.size() == 2);
    CHECK(uses_in(batches[0].waits)[0] == Uses::value_type(in, 5));
    CHECK(uses_in(batches[0].signals) == Uses{{out, 9}});
    gpu.sim().resume(gpu.queue(1));
    REQUIRE(gpu.sim().wait_until_settled());
    CHECK(frames.value() == 0);
    input.signal(5);
    CHECK(frames.wait(3) == VK_SUCCESS);
    CHECK(output.value() == 9);
}

TEST_CASE("a wait on a D3D12 fence is not held for an earlier signal of it") {
    const bool temporary = GENERATE(false, true);
    auto gpu = emulated_with_win32();
    const sim::D3d12Fence fence;
    auto d3d = gpu.binary();
    import_win32(gpu, d3d, d3d12_fence,
                 {fence.handle(), nullptr, temporary ? VkFlags{VK_SEMAPHORE_IMPORT_TEMPORARY_BIT} : 0});
    auto frames = gpu.timeline();
    fence.signal(1);

    submit_d3d12(gpu.queue(1), {.wait = {{frames, 1}}, .signal = {{d3d, 2}}});
    submit_d3d12(gpu.queue(0), {.wait = {{d3d, 1}}, .signal = {{frames, 1}}});
    CHECK(frames.wait(1) == VK_SUCCESS);
}

TEST_CASE("a held batch takes and gives its keyed mutexes once") {
    const VkStructureType type = GENERATE(VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR,
                                          VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_NV);
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    const bool shaken = GENERATE(false, true);
    CAPTURE(type, entry, shaken);
    auto gpu = emulated_with_win32(shaken ? Variables{{"shake", "3"}} : Variables{});
    auto frames = gpu.timeline();
    constexpr uint64_t frame_count = 6;

    // With commands, a wait for the frame before needs a barrier, which gets a batch of its own.
    for (uint64_t frame = 1; frame <= frame_count; ++frame) {
        KeyedMutexes mutexes(2, 1, type);
        mutexes.acquire_keys[1] = frame;
        const auto commands = frame % 2 == 0 ? std::vector{gpu.work()} : std::vector<VkCommandBuffer>{};
        gpu.queue().send(
            entry,
            {.wait = {{frames, frame}}, .commands = commands, .signal = {{frames, frame + 1}}, .next = &mutexes.info});
        mutexes.acquire_keys[0] = mutexes.release_keys[0] = mutexes.timeouts[1] = 0;
    }
    frames.signal(1);
    REQUIRE(frames.wait(frame_count + 1) == VK_SUCCESS);

    const auto batches = chained_batches(gpu);
    REQUIRE(batches.size() == frame_count);
    for (uint64_t frame = 1; frame <= frame_count; ++frame) {
        using Mutexes = std::vector<sim::KeyedMutexUse>;
        CHECK(batches[frame - 1].mutex_acquires == Mutexes{{.key = 1, .timeout = 50}, {.key = frame, .timeout = 60}});
        CHECK(batches[frame - 1].mutex_releases == Mutexes{{.key = 3}});
    }
}

TEST_CASE("an import lets work that is only delayed have the old payload") {
    auto gpu = emulated_with_win32({{"shake", "3"}});
    const sim::D3d12Fence fences[2];
    auto d3d = gpu.binary();
    constexpr uint64_t last = 8;

    for (uint64_t value = 1; value <= last; ++value) {
        import_win32(gpu, d3d, d3d12_fence, {fences[value % 2].handle()});
        submit_d3d12(gpu.queue(), {.signal = {{d3d, value}}});
    }
    gpu.wait_idle();
    CHECK(fences[0].value() == last);
    CHECK(fences[1].value() == last - 1);
}

TEST_CASE("an emulated timeline cannot be shared through Win32 handles") {
    Gpu gpu = Gpu::emulated(with_win32_sharing({.driver = Driver::sim, .sim = {.timelines = true}}));
    const sim::D3d12Fence fence;
    const Semaphore timeline = win32_semaphore_for(gpu, d3d12_fence, true, L"frames");

    CHECK(import_win32(gpu, timeline, d3d12_fence, {fence.handle()}) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
    CHECK(gpu.messages().take("SIGNALBOX-emulation-cannot-share").says("vkImportSemaphoreWin32HandleKHR"));
}
