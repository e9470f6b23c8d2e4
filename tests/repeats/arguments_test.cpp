// A call that would be a repeat but for one wrong argument.
#include "transcript.h"

namespace signalbox::test {
namespace {

constexpr VkPipelineStageFlags transfer = VK_PIPELINE_STAGE_TRANSFER_BIT;

/// Waits for "chain" and "other", and raises "chain".
struct Arguments {
    explicit Arguments(Gpu& device) : gpu(device), chain(gpu.timeline("chain")), other(gpu.timeline("other")) {}

    Gpu& gpu;
    VkSemaphore chain;
    VkSemaphore other;
    VkCommandBuffer work = gpu.work();
    VkFence fence = VK_NULL_HANDLE;
    VkEventCreateInfo misplaced{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
};

struct Submit : Arguments {
    using Arguments::Arguments;
    void advance() { wait_values[0] = signal_value++; }
    VkResult operator()() const { return vkQueueSubmit(gpu.queue(), 1, pointer, fence); }

    VkSemaphore waits[2] = {chain, other};
    VkPipelineStageFlags stages[2] = {transfer, transfer};
    uint64_t wait_values[2] = {};
    uint64_t signal_value = 1;
    VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 2, wait_values, 1, &signal_value};
    VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 2, waits, stages, 1, &work, 1, &chain};
    const VkSubmitInfo* pointer = &info;
};

struct Submit2 : Arguments {
    using Arguments::Arguments;
    void advance() { waits[0].value = signal.value++; }
    VkResult operator()() const { return gpu.vk().queue_submit2(gpu.queue(), 1, pointer, fence); }

    static constexpr VkStructureType type = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO;
    VkSemaphoreSubmitInfo waits[2] = {{type, nullptr, chain, 0, transfer}, {type, nullptr, other, 0, transfer}};
    VkSemaphoreSubmitInfo signal{type, nullptr, chain, 1, transfer};
    VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, work};
    VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 2, waits, 1, &commands, 1, &signal};
    const VkSubmitInfo2* pointer = &info;
};

template <class Call>
struct Mistake {
    const char* id;
    void (*make)(Call&);
};

template <class Call>
std::string transcript_of(const Mistake<Call>& mistake, Repeats repeats) {
    Transcribed gpu(repeats);
    Call call(gpu);
    for (int i = 0; i < 3; ++i, call.advance()) must(call(), "a correct submit");
    mistake.make(call);
    // A call that drew a message must not become the pattern for the next.
    for (int i = 0; i < 2; ++i) CHECK(gpu.note("submit", call()) == VK_ERROR_VALIDATION_FAILED_EXT);
    return gpu.transcript;
}

template <class Call>
void check_reported(std::initializer_list<Mistake<Call>> mistakes) {
    for (const Mistake<Call>& mistake : mistakes) {
        CAPTURE(mistake.id, &mistake - mistakes.begin());
        const std::string noted = transcript_of(mistake, Repeats::noted);
        CHECK(noted == transcript_of(mistake, Repeats::judged));
        CHECK(contains(noted, mistake.id));
    }
}

}  // namespace

TEST_CASE("a vkQueueSubmit that repeats the last but for one wrong argument is reported") {
    check_reported<Submit>({
        {"pSubmits-parameter", [](Submit& c) { c.pointer = nullptr; }},
        {"sType-sType", [](Submit& c) { c.info.sType = c.misplaced.sType; }},
        {"03239", [](Submit& c) { c.info.pNext = nullptr; }},
        {"03239", [](Submit& c) { c.values.sType = VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO; }},
        {"pNext-pNext", [](Submit& c) { c.values.pNext = &c.misplaced; }},
        {"03240", [](Submit& c) { c.info.waitSemaphoreCount = 1; }},
        {"03240", [](Submit& c) { c.values.waitSemaphoreValueCount = 1; }},
        {"03240", [](Submit& c) { c.values.pWaitSemaphoreValues = nullptr; }},
        {"03241", [](Submit& c) { c.values.signalSemaphoreValueCount = 0; }},
        {"03241", [](Submit& c) { c.values.pSignalSemaphoreValues = nullptr; }},
        {"pWaitSemaphores-parameter", [](Submit& c) { c.info.pWaitSemaphores = nullptr; }},
        {"pWaitSemaphores-parameter", [](Submit& c) { c.waits[1] = VK_NULL_HANDLE; }},
        {"pWaitSemaphores-parameter",
         [](Submit& c) {
             c.gpu.wait_idle();
             c.gpu.destroy(c.other);
         }},
        {"pSignalSemaphores-parameter", [](Submit& c) { c.info.pSignalSemaphores = nullptr; }},
        {"pSignalSemaphores-parameter", [](Submit& c) { c.chain = VK_NULL_HANDLE; }},
        {"pWaitDstStageMask-parameter", [](Submit& c) { c.info.pWaitDstStageMask = nullptr; }},
        {"00078", [](Submit& c) { c.stages[1] = VK_PIPELINE_STAGE_HOST_BIT; }},
        {"pCommandBuffers-parameter", [](Submit& c) { c.info.pCommandBuffers = nullptr; }},
        {"fence-parameter", [](Submit& c) { c.fence = reinterpret_cast<VkFence>(&c); }},
        {"03242", [](Submit& c) { c.wait_values[0] = --c.signal_value - 1; }},
        {"SIGNALBOX-signal-not-above-wait", [](Submit& c) { c.wait_values[0] = c.signal_value; }},
    });
}

TEST_CASE("a vkQueueSubmit2 that repeats the last but for one wrong argument is reported") {
    check_reported<Submit2>({
        {"pSubmits-parameter", [](Submit2& c) { c.pointer = nullptr; }},
        {"VkSubmitInfo2-sType-sType", [](Submit2& c) { c.info.sType = c.misplaced.sType; }},
        {"VkSubmitInfo2-pNext-pNext", [](Submit2& c) { c.info.pNext = &c.misplaced; }},
        {"pWaitSemaphoreInfos-parameter", [](Submit2& c) { c.info.pWaitSemaphoreInfos = nullptr; }},
        {"pSignalSemaphoreInfos-parameter", [](Submit2& c) { c.info.pSignalSemaphoreInfos = nullptr; }},
        {"pCommandBufferInfos-parameter", [](Submit2& c) { c.info.pCommandBufferInfos = nullptr; }},
        {"VkSemaphoreSubmitInfo-sType-sType", [](Submit2& c) { c.waits[1].sType = c.misplaced.sType; }},
        {"VkSemaphoreSubmitInfo-pNext-pNext", [](Submit2& c) { c.signal.pNext = &c.misplaced; }},
        {"semaphore-parameter", [](Submit2& c) { c.waits[1].semaphore = VK_NULL_HANDLE; }},
        {"stageMask-parameter", [](Submit2& c) { c.signal.stageMask |= uint64_t{1} << 63; }},
        {"03888", [](Submit2& c) { c.waits[0].deviceIndex = 1; }},
        {"03882", [](Submit2& c) { c.waits[0].value = --c.signal.value - 1; }},
        {"03881", [](Submit2& c) { c.waits[0].value = c.signal.value; }},
    });
}

TEST_CASE("a wrong argument that is let through is reported at every submit") {
    Transcribed gpu(Repeats::noted);
    gpu.messages().reject_calls(false);
    Submit call(gpu);
    call.stages[0] = VK_PIPELINE_STAGE_HOST_BIT;
    for (int i = 0; i < 3; ++i, call.advance()) CHECK(call() == VK_SUCCESS);
    CHECK(gpu.messages().count("00078") == 3);
    gpu.instance().excuse_the_rest();
}

}  // namespace signalbox::test
