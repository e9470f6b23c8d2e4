// What a held batch carries must reach the driver whole, and once.
#include <cstring>

#include "rigs.h"

using namespace signalbox::test;
namespace sim = signalbox::sim;

namespace {

struct FutureSubmitInfo {
    VkStructureType type = static_cast<VkStructureType>(1000999002);
    const void* next = nullptr;
    uint64_t payload = 0xC0FFEE;
};

/// What freeing would do, in a way that shows without a sanitizer.
template <class... Objects>
void scribble_over(Objects&... objects) {
    (std::memset(static_cast<void*>(&objects), 0xDD, sizeof(objects)), ...);
}

std::vector<sim::Structure> chained_to_any_batch(Gpu& gpu, VkStructureType type) {
    std::vector<sim::Structure> found;
    for (const sim::Batch& batch : gpu.sim().batches()) {
        std::ranges::copy_if(batch.chain, std::back_inserter(found), [&](const auto& one) { return one.type == type; });
    }
    return found;
}

/// Every wait and signal that the driver was given for a semaphore.
std::vector<sim::SemaphoreUse> uses(Gpu& gpu, VkSemaphore semaphore, std::vector<sim::SemaphoreUse> sim::Batch::*list) {
    std::vector<sim::SemaphoreUse> found;
    for (const sim::Batch& batch : gpu.sim().batches()) {
        std::ranges::copy_if(batch.*list, std::back_inserter(found),
                             [&](const auto& use) { return use.semaphore == semaphore; });
    }
    return found;
}

struct SparseResources {
    VkBuffer buffer = VK_NULL_HANDLE;
    VkImage image = VK_NULL_HANDLE;

    explicit SparseResources(Gpu& gpu) {
        VkDevice device = gpu.device();
        const VkBufferCreateInfo buffer_info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                             .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                                             .size = 16 * sim::Driver::sparse_block,
                                             .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
        must(vkCreateBuffer(device, &buffer_info, nullptr, &buffer), "vkCreateBuffer");
        gpu.own(buffer, [device, handle = buffer] { vkDestroyBuffer(device, handle, nullptr); });
        const VkImageCreateInfo image_info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                           .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
                                           .imageType = VK_IMAGE_TYPE_2D,
                                           .format = VK_FORMAT_R8G8B8A8_UNORM,
                                           .extent = {256, 256, 1},
                                           .mipLevels = 1,
                                           .arrayLayers = 1,
                                           .samples = VK_SAMPLE_COUNT_1_BIT,
                                           .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
        must(vkCreateImage(device, &image_info, nullptr, &image), "vkCreateImage");
        gpu.own(image, [device, handle = image] { vkDestroyImage(device, handle, nullptr); });
    }
};

}  // namespace

TEST_CASE("stage masks stay with their waits") {
    auto gpu = each_simulated_gpu();
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    CAPTURE(entry);
    auto timeline = gpu.timeline();
    auto first = gpu.binary("first");
    auto second = gpu.binary("second");
    gpu.queue(1).submit({.signal = {first, second}});

    gpu.queue(0).send(entry, {.wait = {{timeline, 1, VK_PIPELINE_STAGE_VERTEX_SHADER_BIT},
                                       {first, 0, VK_PIPELINE_STAGE_TRANSFER_BIT},
                                       {timeline, 2, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT},
                                       {second, 0, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT}},
                              .commands = {marker(gpu, 1)}});
    timeline.signal(2);
    REQUIRE(gpu.sim().wait_for_marker(1));
    CHECK(uses(gpu, first, &sim::Batch::waits).at(0).stages == VK_PIPELINE_STAGE_TRANSFER_BIT);
    CHECK(uses(gpu, second, &sim::Batch::waits).at(0).stages == VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
}

TEST_CASE("stage masks beyond 32 bits survive being held") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto before = gpu.binary("before");
    auto after = gpu.binary("after");
    gpu.queue(1).submit({.signal = {before}});

    gpu.queue(0).submit2({.wait = {{timeline, 1}, {before, 0, VK_PIPELINE_STAGE_2_COPY_BIT}},
                          .commands = {marker(gpu, 1)},
                          .signal = {{after, 0, VK_PIPELINE_STAGE_2_CLEAR_BIT}}});
    timeline.signal(1);
    gpu.wait_idle();
    CHECK(uses(gpu, before, &sim::Batch::waits).at(0).stages == VK_PIPELINE_STAGE_2_COPY_BIT);
    CHECK(uses(gpu, after, &sim::Batch::signals).at(0).stages == VK_PIPELINE_STAGE_2_CLEAR_BIT);
}

TEST_CASE("an unknown structure on a batch that is not held reaches the driver intact") {
    const FutureSubmitInfo future;
    auto gpu = each_simulated_gpu({.sim = {.structure_sizes = {{future.type, sizeof(future)}}}});
    const Entry entry = GENERATE(Entry::submit, Entry::submit2, Entry::bind_sparse);
    CAPTURE(entry);
    auto timeline = gpu.timeline("frames", 1);

    CHECK(gpu.queue().send(entry, {.wait = {{timeline, 1}}, .signal = {{timeline, 2}}, .next = &future}) == VK_SUCCESS);
    CHECK(timeline.wait(2) == VK_SUCCESS);
    const auto received = chained_to_any_batch(gpu, future.type);
    REQUIRE(received.size() == 1);
    CHECK(received[0].as<FutureSubmitInfo>().payload == future.payload);
}

TEST_CASE("an unknown structure on a held batch is reported by its type") {
    auto gpu = each_simulated_gpu();
    const Entry entry = GENERATE(Entry::submit, Entry::submit2, Entry::bind_sparse);
    CAPTURE(entry);
    auto timeline = gpu.timeline();
    FutureSubmitInfo future;

    gpu.queue().send(entry, {.wait = {{timeline, 1}}, .signal = {{timeline, 2}}, .next = &future});
    scribble_over(future);
    timeline.signal(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);
    CHECK(gpu.messages().take("SIGNALBOX-emulation-unknown-structure").says("1000999002"));
}

TEST_CASE("a chained structure of a held batch is copied and sent once") {
    constexpr VkStructureType type = VK_STRUCTURE_TYPE_PERFORMANCE_QUERY_SUBMIT_INFO_KHR;
    auto gpu = each_simulated_gpu({.sim = {.structure_sizes = {{type, sizeof(VkPerformanceQuerySubmitInfoKHR)}}}});
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    CAPTURE(entry);
    auto start = gpu.timeline("start");
    auto same_queue = gpu.timeline("same queue");
    auto other_queue = gpu.timeline("other queue");
    VkPerformanceQuerySubmitInfoKHR pass{type, nullptr, 3};
    gpu.sim().hold_marker(1);

    // Pending waits of both kinds make the layer add submits of its own around this batch.
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{same_queue, 1}}});
    gpu.queue(1).submit({.wait = {{same_queue, 1}}, .commands = {gpu.work()}, .signal = {{other_queue, 1}}});
    gpu.queue(0).send(entry, {.wait = {{start, 1}, {same_queue, 1}, {other_queue, 1}},
                              .commands = {marker(gpu, 2)},
                              .signal = {{start, 2}},
                              .next = &pass});
    scribble_over(pass);
    start.signal(1);
    gpu.sim().release_marker(1);
    CHECK(start.wait(2) == VK_SUCCESS);

    const auto received = chained_to_any_batch(gpu, type);
    REQUIRE(received.size() == 1);
    CHECK(received[0].as<VkPerformanceQuerySubmitInfoKHR>().counterPassIndex == 3);
    CHECK(std::ranges::count(batch_with(gpu, 2).chain, type, &sim::Structure::type) == 1);
}

TEST_CASE("each binary wait and signal around a sparse bind happens once") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto drawn = gpu.binary("drawn");
    auto bound = gpu.binary("bound");
    auto done = gpu.fence();

    gpu.queue().submit({.commands = {marker(gpu, 1)}, .signal = {drawn}});
    gpu.queue().bind_sparse({.wait = {drawn, {timeline, 1}}, .signal = {bound, {timeline, 2}}});
    timeline.signal(1);
    gpu.queue().submit({.wait = {bound}, .commands = {marker(gpu, 2)}, .fence = done});
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(gpu.sim().ordered(1, 2));
    for (const Semaphore& binary : {drawn, bound}) {
        CHECK(uses(gpu, binary, &sim::Batch::waits).size() == 1);
        CHECK(uses(gpu, binary, &sim::Batch::signals).size() == 1);
    }
}

TEST_CASE("a held sparse bind owns copies of its binds") {
    auto gpu = each_simulated_gpu();
    const SparseResources resources(gpu);
    auto timeline = gpu.timeline();
    constexpr VkDeviceSize block = sim::Driver::sparse_block;

    VkSparseMemoryBind buffer_binds[] = {{1 * block, block}, {2 * block, 3 * block}};
    VkSparseMemoryBind opaque_bind{7 * block, 2 * block};
    VkSparseImageMemoryBind image_bind{{VK_IMAGE_ASPECT_COLOR_BIT}, {128, 0, 0}, {128, 128, 1}};
    VkSparseBufferMemoryBindInfo buffer{resources.buffer, 2, buffer_binds};
    VkSparseImageOpaqueMemoryBindInfo opaque{resources.image, 1, &opaque_bind};
    VkSparseImageMemoryBindInfo image{resources.image, 1, &image_bind};
    VkSemaphore handle = timeline;
    uint64_t values[] = {1, 2};
    VkTimelineSemaphoreSubmitInfo points{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &values[0], 1, &values[1]};
    VkBindSparseInfo info{
        VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, &points, 1, &handle, 1, &buffer, 1, &opaque, 1, &image, 1, &handle};
    REQUIRE(vkQueueBindSparse(sparse_queue(gpu), 1, &info, VK_NULL_HANDLE) == VK_SUCCESS);
    scribble_over(buffer_binds, opaque_bind, image_bind, buffer, opaque, image, handle, values, points, info);
    CHECK(stays_back(gpu, 1));

    timeline.signal(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);
    const sim::Batch batch = batch_with(gpu, 1);
    CHECK(batch.finished);
    REQUIRE(batch.binds.size() == 3);
    CHECK(batch.binds[1].size == 3 * block);
    CHECK(batch.binds[2].resourceOffset == 7 * block);
    CHECK(batch.image_binds.at(0).offset.x == 128);
}

TEST_CASE("a protected submit stays protected and gains no unprotected commands") {
    auto gpu = each_simulated_gpu({.protected_queues = true});
    auto timeline = gpu.timeline();
    VkProtectedSubmitInfo protection{VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO, nullptr, VK_TRUE};
    gpu.sim().hold_marker(1);
    VkCommandBuffer secret = gpu.record([&](VkCommandBuffer commands) { gpu.sim().mark(commands, 2); }, 0,
                                        VK_COMMAND_POOL_CREATE_PROTECTED_BIT);

    gpu.queue().submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 1)}, .signal = {{timeline, 2}}});
    gpu.queue().submit({.wait = {{timeline, 2}}, .commands = {secret}, .signal = {{timeline, 3}}, .next = &protection});
    scribble_over(protection);
    timeline.signal(1);
    gpu.sim().release_marker(1);
    CHECK(timeline.wait(3) == VK_SUCCESS);

    CHECK_FALSE(batch_with(gpu, 1).is_protected);
    CHECK(batch_with(gpu, 2).is_protected);
    CHECK(batch_with(gpu, 2).command_buffers.size() == 1);
    CHECK(gpu.sim().ordered(1, 2));
}

TEST_CASE("device indices stay with their semaphores when timelines are taken out of the lists") {
    VkDeviceGroupDeviceCreateInfo group{VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO};
    auto instance = std::make_shared<Instance>(
        Options{.driver = Driver::sim, .device_next = &group, .sim = {.device_group = true}});
    const auto devices = enumerate<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance->handle());
    group.physicalDeviceCount = 2;
    group.pPhysicalDevices = devices.data();
    Gpu gpu(instance);
    auto timeline = gpu.timeline();
    auto before = gpu.binary("before");
    auto after = gpu.binary("after");
    gpu.queue(1).submit({.signal = {before}});

    uint32_t indices[] = {0, 1};
    uint32_t masks[] = {0b10};
    VkDeviceGroupSubmitInfo where{
        VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO, nullptr, 2, indices, 1, masks, 2, indices};
    gpu.queue(0).submit({.wait = {{timeline, 1}, before},
                         .commands = {marker(gpu, 1)},
                         .signal = {{timeline, 2}, after},
                         .next = &where});
    scribble_over(indices, masks, where);
    timeline.signal(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);

    CHECK(uses(gpu, before, &sim::Batch::waits).at(0).device_index == 1);
    CHECK(uses(gpu, after, &sim::Batch::signals).at(0).device_index == 1);
    CHECK(batch_with(gpu, 1).device_masks == std::vector<uint32_t>{0b10});
}

TEST_CASE("a value array that is too short is not read past its end") {
    auto gpu = each_simulated_gpu();
    const std::vector<VkSemaphore> timelines{gpu.timeline("first", 1), gpu.timeline("second", 1)};
    const std::vector<VkPipelineStageFlags> stages(2, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    // Read past the count, the second value would hold the queue for good.
    const std::vector<uint64_t> values{1, 99};
    const VkTimelineSemaphoreSubmitInfo points{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1,
                                               values.data()};
    const VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, &points, 2, timelines.data(), stages.data()};
    auto done = gpu.fence();

    vkQueueSubmit(gpu.queue(), 1, &submit, VK_NULL_HANDLE);
    gpu.messages().ignore("03240");
    gpu.queue().submit({.fence = done});
    CHECK(done.wait() == VK_SUCCESS);
}
