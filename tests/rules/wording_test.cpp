// A message says what happened, to what, with which values, after which history, and what to do.
#include <sstream>

#include "harness/test.h"

namespace signalbox::test {
namespace {

/// Takes the only message, which has to have this ID and say all of these.
Message only_message(const Gpu& gpu, std::string_view id, std::initializer_list<std::string_view> phrases) {
    Message message = gpu.messages().take(id);
    INFO(message);
    CHECK(gpu.messages().empty());
    for (const std::string_view phrase : phrases) {
        INFO(phrase);
        CHECK(message.says(phrase));
    }
    return message;
}

/// On a driver whose wrong calls are skipped, with native and then with emulated timelines.
Gpu careful_gpu(Options options = {}) {
    const bool emulated = GENERATE(false, true);
    options.sim.timelines = true;
    if (emulated) options.settings.emplace_back("emulation", "force");
    auto instance = std::make_shared<Instance>(options);
    instance->messages().reject_calls();
    return Gpu(instance);
}

void on_thread(const std::string& name, const std::function<VkResult()>& call) {
    REQUIRE(Thread(name, call).join() == VK_SUCCESS);
}

}  // namespace

TEST_CASE("a message about an argument gives the call and the path and the object") {
    auto gpu = careful_gpu();
    const auto upload = gpu.timeline("upload");
    const auto acquired = gpu.binary("acquired");

    gpu.wait_all({{upload, 0}, {acquired, 1}});
    const Message message = only_message(
        gpu, "03256", {"vkWaitSemaphores", "pWaitInfo->pSemaphores[1]", "\"acquired\"", "VK_SEMAPHORE_TYPE_TIMELINE"});
    CHECK(message.types == VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT);
    CHECK(std::any_of(message.objects.begin(), message.objects.end(), [&](const Message::Object& object) {
        return object.type == VK_OBJECT_TYPE_SEMAPHORE && object.name == "acquired" &&
               object.handle == AnyHandle(acquired).bits;
    }));
}

TEST_CASE("the path in a message follows the structures of each entry point") {
    auto gpu = careful_gpu({.driver = Driver::sim});
    const auto ready = gpu.binary("ready");
    const auto done = gpu.timeline("done");
    const std::vector<Batch> batches{{}, {.wait = {{done, 0}, {done, 0}, ready}}};

    gpu.queue().send_all(Entry::submit, batches);
    only_message(gpu, "03238", {"vkQueueSubmit", "pSubmits[1].pWaitSemaphores[2]", "\"ready\""});
    gpu.queue().send_all(Entry::submit2, batches);
    only_message(gpu, "03873", {"vkQueueSubmit2", "pSubmits[1].pWaitSemaphoreInfos[2]", "\"ready\""});
    gpu.queue().send_all(Entry::bind_sparse, batches);
    only_message(gpu, "03245", {"vkQueueBindSparse", "pBindInfo[1].pWaitSemaphores[2]", "\"ready\""});
}

TEST_CASE("an object with no name is given by its type and handle") {
    auto gpu = careful_gpu();
    const auto fence = gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT);
    std::ostringstream handle;
    handle << std::hex << AnyHandle(fence).bits;

    gpu.queue().submit({.fence = fence});
    only_message(gpu, "00063", {"VkFence", handle.str(), "vkResetFences"});
}

TEST_CASE("a message uses an object's latest name and keeps it as text") {
    auto gpu = careful_gpu();
    const auto frames = gpu.timeline("old", 7);
    gpu.name(VK_OBJECT_TYPE_SEMAPHORE, frames.handle(), "100%s %n {}");

    frames.signal(7);
    CHECK_FALSE(only_message(gpu, "03258", {"100%s %n {}"}).says("\"old\""));
}

TEST_CASE("a message about a host signal gives both values in full") {
    auto gpu = careful_gpu();
    const auto frames = gpu.timeline("frames", UINT64_MAX);

    frames.signal(12345);
    only_message(gpu, "03258",
                 {"vkSignalSemaphore", "pSignalInfo->value", "\"frames\"", "12345", "18446744073709551615"});
}

TEST_CASE("a signal out of order names the earlier submit and its queue and thread") {
    auto gpu = careful_gpu();
    const auto go = gpu.timeline("go");
    const auto frames = gpu.timeline("frames");
    gpu.queue().submit({.commands = {gpu.work()}});
    on_thread("producer", [&] { return gpu.queue().submit({.wait = {{go, 1}}, .signal = {{frames, 555}}}); });

    gpu.queue().submit({.signal = {{frames, 333}}});
    only_message(gpu, "03242", {"\"frames\"", "333", "555", "queue \"q0\" submit #2", "thread \"producer\""});
    frames.signal(777);
    only_message(gpu, "03259", {"\"frames\"", "777", "555", "queue \"q0\" submit #2", "thread \"producer\""});
    go.signal(1);
}

TEST_CASE("a race between two queues names both signals") {
    auto gpu = careful_gpu({.driver = Driver::sim});
    const auto frames = gpu.timeline("frames");
    on_thread("producer", [&] { return gpu.queue(2).submit({.signal = {{frames, 111}}}); });

    gpu.queue(1).submit({.signal = {{frames, 222}}});
    only_message(gpu, "03242", {"\"frames\"", "111", "222", "queue \"q2\" submit #1", "thread \"producer\"", "\"q1\""});
}

TEST_CASE("an object in use is reported with the submit that uses it") {
    auto gpu = careful_gpu();
    const auto ready = gpu.binary("ready");
    const auto done = gpu.fence("done");
    on_thread("producer", [&] { return gpu.queue().submit({.signal = {ready}, .fence = done}); });
    const std::string_view submit = "queue \"q0\" submit #1";
    const std::string_view thread = "thread \"producer\"";

    ready.destroy();
    only_message(gpu, "05149", {"vkDestroySemaphore", "\"ready\"", submit, thread, "Wait"});
    done.reset();
    only_message(gpu, "01123", {"vkResetFences", "pFences[0]", "\"done\"", submit, thread, "Wait"});
    done.destroy();
    only_message(gpu, "01120", {"vkDestroyFence", "\"done\"", submit, thread, "Wait"});
    gpu.queue().submit({.fence = done});
    only_message(gpu, "00064", {"\"done\"", submit, thread});
    gpu.queue().submit({.signal = {ready}});
    only_message(gpu, "00067", {"\"ready\"", submit, thread});
}

TEST_CASE("a second wait for one signal names the wait that took it") {
    auto gpu = careful_gpu();
    const auto ready = gpu.binary("ready");
    gpu.queue().submit({.signal = {ready}});
    on_thread("consumer", [&] { return gpu.queue().submit({.wait = {ready}}); });

    gpu.queue().submit({.wait = {ready}});
    only_message(gpu, "03238", {"\"ready\"", "queue \"q0\" submit #2", "thread \"consumer\""});
}

TEST_CASE("a blocked binary signal is traced to the value that is missing") {
    auto gpu = careful_gpu({.driver = Driver::sim});
    const auto decode = gpu.timeline("decode");
    const auto upload = gpu.timeline("upload");
    const auto ready = gpu.binary("ready");
    gpu.queue(2).submit({.wait = {{decode, 9}}});
    gpu.queue(2).submit({.signal = {{upload, 1}}});
    gpu.queue(1).submit({.wait = {{upload, 1}}, .signal = {ready}});

    gpu.queue().submit({.wait = {ready}});
    only_message(gpu, "03238", {"\"ready\"", "queue \"q1\" submit #1", "\"decode\" >= 9 (now 0)"});
    decode.signal(9);
}

TEST_CASE("a wait after a failed acquire or present names that call's result") {
    auto gpu = careful_gpu({.driver = Driver::sim, .swapchain = true});
    const auto swapchain = gpu.swapchain();
    const auto acquired = gpu.binary("acquired");

    gpu.sim().script_acquire(VK_ERROR_OUT_OF_DATE_KHR);
    swapchain.acquire({acquired});
    gpu.queue().submit({.wait = {acquired}});
    only_message(gpu, "03238", {"\"acquired\"", "acquire that", "VK_ERROR_OUT_OF_DATE_KHR"});

    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.sim().script_present(VK_ERROR_SURFACE_LOST_KHR);
    gpu.queue().present({{acquired}, swapchain, image});
    gpu.queue().submit({.wait = {acquired}});
    only_message(gpu, "03238", {"\"acquired\"", "present", "VK_ERROR_SURFACE_LOST_KHR"});
}

TEST_CASE("reuse of a present semaphore shows the image indices and the fixes") {
    auto gpu = careful_gpu({.driver = Driver::sim, .swapchain = true});
    const auto swapchain = gpu.swapchain();
    const Semaphore rendered[] = {gpu.binary("rendered 0"), gpu.binary("rendered 1")};
    for (uint32_t frame = 0; frame < 3; ++frame) {
        const auto acquired = gpu.binary();
        const auto done = gpu.fence();
        const uint32_t image = swapchain.acquire({acquired}).image;
        REQUIRE(image == frame);
        if (gpu.queue().submit({{acquired}, {swapchain.draw(image)}, {rendered[frame % 2]}, done}) != VK_SUCCESS) break;
        gpu.queue().present({{rendered[frame % 2]}, swapchain, image});
        done.wait();
    }
    only_message(gpu, "00067",
                 {"\"rendered 0\"", "image 0", "image 2", "semaphore per", "present fence", "present_reuse"});
}

TEST_CASE("each leaked object is named at the device's end") {
    Gpu gpu;
    gpu.timeline("frames");
    gpu.fence("done");
    gpu.binary("tidy").destroy();
    gpu.destroy_device();

    std::string texts;
    for (const Message& message : gpu.messages().take_all()) {
        CHECK(message.id == "VUID-vkDestroyDevice-device-05137");
        texts += message.text;
    }
    CHECK(contains(texts, "\"frames\""));
    CHECK(contains(texts, "\"done\""));
    CHECK_FALSE(contains(texts, "\"tidy\""));
}

TEST_CASE("two mistakes in one call give two messages") {
    auto gpu = careful_gpu();
    gpu.queue().submit({.wait = {gpu.binary()}, .fence = gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT)});
    gpu.messages().take("03238");
    gpu.messages().take("00063");
}

TEST_CASE("with validation off a wrong program draws nothing") {
    auto gpu = Gpu::emulated({.settings = {{"validation", "false"}}});
    const auto frames = gpu.timeline("frames", 5);
    CHECK(frames.signal(5) == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

}  // namespace signalbox::test
