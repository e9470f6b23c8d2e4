// A command buffer is left alone until its submit has been seen to finish, and is submitted only when executable.
#include <array>

#include "harness/threads.h"
#include "rules/scene.h"

namespace signalbox::test {
namespace {

constexpr VkCommandBufferUsageFlags simultaneous = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
constexpr VkCommandBufferUsageFlags one_time = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT;

/// A primary that executes a secondary, each from a pool of its own.
struct Pair {
    explicit Pair(Scene& s, VkCommandBufferUsageFlags secondary_usage = 0)
        : pool(s.gpu.command_pool()),
          secondary_pool(s.gpu.command_pool()),
          primary(s.gpu.command_buffer(pool)),
          secondary(s.gpu.command_buffer(secondary_pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY)) {
        secondary.record({}, secondary_usage);
        record(primary);
    }
    void record(const CommandBuffer& into) const {
        into.record([&](VkCommandBuffer) { into.execute(secondary); });
    }

    VkCommandPool pool, secondary_pool;
    CommandBuffer primary, secondary;
};

/// The work has really finished in both programs, but only the twin has asked.
void submit_unseen(Scene& s, Entry entry, VkCommandBuffer commands) {
    VkEvent done = s.gpu.event();
    VkCommandBuffer tell =
        s.gpu.record([&](VkCommandBuffer last) { vkCmdSetEvent(last, done, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT); });
    s.q0.send(entry, {.commands = {commands}, .fence = s.f});
    s.q0.submit({.commands = {tell}});
    eventually([&] { return vkGetEventStatus(s.gpu.device(), done) == VK_EVENT_SET; });
    if (!s.wrong) s.f.wait();
}

void add_pending(Table& table, bool secondary) {
    using Misuse = std::function<void(Scene&, const CommandBuffer&, VkCommandPool)>;
    const auto add = [&](const char* id, const Misuse& misuse) {
        table.rule(id, secondary ? "a pending secondary" : "a pending primary", needs::nothing, [=](Scene& s) {
            const Pair pair(s);
            submit_unseen(s, Entry::submit, pair.primary);
            misuse(s, secondary ? pair.secondary : pair.primary, secondary ? pair.secondary_pool : pair.pool);
        });
    };
    add("vkBeginCommandBuffer-commandBuffer-00049", [](Scene& s, auto& buffer, auto) { SUSPECT(buffer.begin()); });
    add("vkResetCommandBuffer-commandBuffer-00045", [](Scene& s, auto& buffer, auto) { SUSPECT(buffer.reset()); });
    add("vkFreeCommandBuffers-pCommandBuffers-00047", [](Scene& s, auto& buffer, auto) { SUSPECT(buffer.free()); });
    add("vkResetCommandPool-commandPool-00040",
        [](Scene& s, auto&, auto pool) { SUSPECT(vkResetCommandPool(s.gpu.device(), pool, 0)); });
    add("vkDestroyCommandPool-commandPool-00041", [](Scene& s, auto&, auto pool) {
        SUSPECT(vkDestroyCommandPool(s.gpu.device(), pool, nullptr));
        if (!s.stopped) s.gpu.disown(pool);
    });
}

struct SubmitIds {
    Entry entry;
    const char *handle, *not_executable, *pending, *secondary_not_executable, *secondary_pending, *foreign;
};

constexpr SubmitIds submit_ids[] = {
    {Entry::submit, "VkSubmitInfo-pCommandBuffers-parameter", "vkQueueSubmit-pCommandBuffers-00070",
     "vkQueueSubmit-pCommandBuffers-00071", "vkQueueSubmit-pCommandBuffers-00072",
     "vkQueueSubmit-pCommandBuffers-00073", "VkSubmitInfo-pCommandBufferInfos-09942"},
    {Entry::submit2, "VkCommandBufferSubmitInfo-commandBuffer-parameter", "vkQueueSubmit2-commandBuffer-03874",
     "vkQueueSubmit2-commandBuffer-03875", "vkQueueSubmit2-commandBuffer-03876", "vkQueueSubmit2-commandBuffer-03877",
     "VkSubmitInfo2-pCommandBufferInfos-09933"},
};

void add_submits(Table& table, const SubmitIds& ids) {
    const Entry entry = ids.entry;
    // `spoil` gets a recorded pair in the wrong program alone.
    const auto add = [&](const char* id, const char* what, const std::function<void(Scene&, const Pair&)>& spoil,
                         Effect effect = Effect::goes_on) {
        table.add(effect, id, what, needs::nothing, [=](Scene& s) {
            const Pair pair(s);
            if (s.wrong) spoil(s, pair);
            SUSPECT(s.q0.send(entry, {.commands = {pair.primary}}));
        });
    };
    add(
        ids.handle, "freed", [](Scene&, const Pair& pair) { pair.primary.free(); }, Effect::refused);
    add(ids.not_executable, "reset", [](Scene&, const Pair& pair) { pair.primary.reset(); });
    add(ids.not_executable, "its pool was reset",
        [](Scene& s, const Pair& pair) { vkResetCommandPool(s.gpu.device(), pair.pool, 0); });
    add(ids.not_executable, "not ended", [](Scene&, const Pair& pair) { pair.primary.begin(); });
    add(ids.not_executable, "its event was destroyed", [](Scene& s, const Pair& pair) {
        VkEvent event = s.gpu.event();
        pair.primary.record([&](VkCommandBuffer into) { vkCmdSetEvent(into, event, VK_PIPELINE_STAGE_TRANSFER_BIT); });
        s.gpu.destroy(event);
        s.gpu.event();  // It may get the same handle.
    });
    add(ids.secondary_not_executable, "recorded again", [](Scene&, const Pair& pair) { pair.secondary.record(); });
    add(ids.secondary_not_executable, "freed", [](Scene&, const Pair& pair) { pair.secondary.free(); });

    table.rule(ids.not_executable, "a one-time buffer that has run", needs::nothing, [entry](Scene& s) {
        const CommandBuffer buffer = s.gpu.command_buffer(s.gpu.command_pool()).record({}, s.pick(one_time, 0));
        s.q0.send(entry, {.commands = {buffer}, .fence = s.f});
        s.f.wait();
        SUSPECT(s.q0.send(entry, {.commands = {buffer}}));
    });
    table.rule(ids.secondary_not_executable, "a one-time secondary that has run", needs::nothing, [entry](Scene& s) {
        const Pair pair(s, s.pick(one_time, 0));
        s.q0.send(entry, {.commands = {pair.primary}, .fence = s.f});
        s.f.wait();
        SUSPECT(s.q0.send(entry, {.commands = {pair.primary}}));
    });
    table.rule(ids.pending, "submitted again", needs::nothing, [entry](Scene& s) {
        const CommandBuffer buffer = s.gpu.command_buffer(s.gpu.command_pool()).record();
        submit_unseen(s, entry, buffer);
        SUSPECT(s.q0.send(entry, {.commands = {buffer}}));
    });
    table.rule(ids.pending, "twice in one batch", needs::nothing, [entry](Scene& s) {
        const CommandBuffer buffer = s.gpu.command_buffer(s.gpu.command_pool()).record({}, s.pick(0U, simultaneous));
        SUSPECT(s.q0.send(entry, {.commands = {buffer, buffer}}));
    });
    table.rule(ids.secondary_pending, "through another primary", needs::nothing, [entry](Scene& s) {
        const Pair pair(s, s.pick(0U, simultaneous));
        const CommandBuffer other = s.gpu.command_buffer(pair.pool);
        pair.record(other);
        SUSPECT(s.q0.send(entry, {.commands = {pair.primary, other}}));
    });
}

void add_foreign_engine(Table& table, const SubmitIds& ids) {
    const auto body = [entry = ids.entry](Scene& s) {
        const std::array<uint32_t, 2> foreign{0, VK_TRUE};
        const struct {
            VkStructureType type;
            const void* next;
            uint32_t count;
            const void* engines;
        } engines{static_cast<VkStructureType>(1'000'507'016), nullptr, 1, foreign.data()};
        const VkCommandPoolCreateInfo info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, &engines};
        VkCommandPool pool = VK_NULL_HANDLE;
        must(vkCreateCommandPool(s.gpu.device(), &info, nullptr, &pool), "vkCreateCommandPool");
        s.gpu.own(pool, [device = s.gpu.device(), pool] { vkDestroyCommandPool(device, pool, nullptr); });
        const CommandBuffer buffer = s.gpu.command_buffer(pool).record();
        const VkExportSemaphoreCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr,
                                                   VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
        const Semaphore fit = s.gpu.binary("fit", &exported);
        SUSPECT(s.q0.send(entry, {.commands = {buffer}, .signal = {s.pick(s.b, fit)}}));
    };
    table.rule(ids.foreign, "a plain semaphore", needs::simulator | needs::semaphore_fds, body).with([](Setup& setup) {
        setup.options.sim.extra_extensions.emplace_back("VK_ARM_data_graph");
        setup.options.extensions.emplace_back("VK_ARM_data_graph");
    });
}

void add_execution(Table& table) {
    const std::string stem = "vkCmdExecuteCommands-pCommandBuffers-";
    table.rule(stem + "00089", "not recorded", needs::nothing, [](Scene& s) {
        const Pair pair(s);
        if (s.wrong) pair.secondary.reset();
        pair.primary.begin();
        SUSPECT(pair.primary.execute(pair.secondary));
    });
    table.rule(stem + "00091", "pending", needs::nothing, [](Scene& s) {
        const Pair pair(s);
        submit_unseen(s, Entry::submit, pair.primary);
        const CommandBuffer other = s.gpu.command_buffer(pair.pool);
        other.begin();
        SUSPECT(other.execute(pair.secondary));
    });
    table.rule(stem + "00092", "in two calls", needs::nothing, [](Scene& s) {
        const Pair pair(s, s.pick(0U, simultaneous));
        pair.primary.begin();
        pair.primary.execute(pair.secondary);
        SUSPECT(pair.primary.execute(pair.secondary));
    });
    table.rule(stem + "00093", "in one call", needs::nothing, [](Scene& s) {
        const Pair pair(s, s.pick(0U, simultaneous));
        const std::array<VkCommandBuffer, 2> twice{pair.secondary, pair.secondary};
        pair.primary.begin();
        SUSPECT(vkCmdExecuteCommands(pair.primary, 2, twice.data()));
    });
}

void add_other_proofs(Table& table) {
    table.valid("a timeline value that another queue signals later frees a command buffer", needs::simulator,
                [](Scene& s) {
                    const Pair pair(s);
                    s.q0.submit({.commands = {pair.primary}, .signal = {s.b}});
                    s.q1.submit({.wait = {s.b}, .signal = {{s.t, 1}}});
                    s.t.wait(1);
                    SUSPECT(pair.secondary.begin());
                });
    table.valid("the next acquire of an image frees the command buffer that drew it",
                needs::swapchain | needs::simulator, [](Scene& s) {
                    const CommandBuffer buffer = s.gpu.command_buffer(s.gpu.command_pool()).record();
                    const uint32_t image = s.ready_image();
                    s.q0.submit({.commands = {buffer}, .signal = {s.b}});
                    s.q0.present({{s.b}, s.swapchain(), image});
                    s.gpu.sim().script_acquire(VK_SUCCESS, image);
                    s.swapchain().acquire({.fence = s.g});
                    s.g.wait();
                    SUSPECT(buffer.begin());
                });
    table.valid("a one-time buffer whose submit failed is submitted again", needs::simulator, [](Scene& s) {
        const CommandBuffer buffer = s.gpu.command_buffer(s.gpu.command_pool()).record({}, one_time);
        s.gpu.sim().fail_call("vkQueueSubmit");
        expect(s.q0.submit({.commands = {buffer}}) != VK_SUCCESS, "the first submit fails");
        SUSPECT(s.q0.submit({.commands = {buffer}}));
    });
}

}  // namespace

Table command_buffers() {
    Table table;
    for (const bool secondary : {false, true}) add_pending(table, secondary);
    for (const SubmitIds& ids : submit_ids) {
        add_submits(table, ids);
        add_foreign_engine(table, ids);
    }
    add_execution(table);
    add_other_proofs(table);
    return table;
}

}  // namespace signalbox::test
