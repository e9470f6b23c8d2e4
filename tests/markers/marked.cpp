#include "marked.h"

namespace signalbox::test {
namespace {

Options with_markers(Options options, const std::string& folder) {
    options.settings.insert(options.settings.begin(), {{"gpu_markers", "true"}, {"report_dir", folder}});
    return options;
}

}  // namespace

Options sim_with(const std::string& extension) {
    Options options{.driver = Driver::sim};
    options.sim.timelines = true;
    if (!extension.empty()) options.sim.extra_extensions = {extension};
    return options;
}

Options impatient(Options options) {
    options.settings.insert(options.settings.begin(), {{"stall_ms", "200"}, {"driver_stall_ms", "200"}});
    return options;
}

Commands in_turn(const std::vector<Commands>& commands) {
    return [commands](VkCommandBuffer buffer) {
        for (const Commands& each : commands) each(buffer);
    };
}

Marked::Marked(Options options) : Gpu(with_markers(std::move(options), path())) {}

Commands Marked::begin_label(const std::string& name) const {
    return
        [name, begin = proc<PFN_vkCmdBeginDebugUtilsLabelEXT>("vkCmdBeginDebugUtilsLabelEXT")](VkCommandBuffer buffer) {
            const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name.c_str()};
            begin(buffer, &label);
        };
}

Commands Marked::end_label() const {
    return proc<PFN_vkCmdEndDebugUtilsLabelEXT>("vkCmdEndDebugUtilsLabelEXT");
}

Commands Marked::label(const std::string& name, const std::vector<Commands>& inside) const {
    return in_turn({begin_label(name), in_turn(inside), end_label()});
}

Commands Marked::stop() {
    sim().hold_marker(1);
    return [this](VkCommandBuffer buffer) { sim().mark(buffer, 1); };
}

Commands Marked::render_pass(const std::vector<Commands>& inside, VkSubpassContents contents) {
    return [=](VkCommandBuffer buffer) {
        const VkRenderPassBeginInfo info{VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO};
        vkCmdBeginRenderPass(buffer, &info, contents);
        in_turn(inside)(buffer);
        vkCmdEndRenderPass(buffer);
    };
}

Commands Marked::execute(const std::vector<VkCommandBuffer>& secondaries) {
    return [=](VkCommandBuffer buffer) { vkCmdExecuteCommands(buffer, secondaries.size(), secondaries.data()); };
}

CommandBuffer Marked::primary(const std::string& name, const std::vector<Commands>& commands,
                              VkCommandBufferUsageFlags usage, uint32_t family) {
    const CommandBuffer buffer = command_buffer(command_pool(VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, family));
    if (!name.empty()) this->name(VK_OBJECT_TYPE_COMMAND_BUFFER, buffer.handle(), name);
    return buffer.record(in_turn(commands), usage);
}

CommandBuffer Marked::secondary(const std::string& name, const std::vector<Commands>& commands,
                                VkCommandBufferUsageFlags usage) {
    const CommandBuffer buffer = command_buffer(command_pool(), VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    this->name(VK_OBJECT_TYPE_COMMAND_BUFFER, buffer.handle(), name);
    return buffer.record(in_turn(commands), usage);
}

Said Marked::lose_at_stop() {
    REQUIRE(sim().wait_for_held_marker(1));
    REQUIRE(sim().wait_until_settled());
    return lose();
}

Said Marked::lose() {
    sim().lose_device();
    REQUIRE(wait_idle() == VK_ERROR_DEVICE_LOST);
    CHECK(sim().violation_text() == "");
    return with_report(messages().take("SIGNALBOX-device-lost"));
}

Said Marked::stall(const Fence& fence, const std::function<void()>& release) {
    Thread rescuer([&] {
        const bool reported = eventually([&] { return !messages().empty(); });
        release();
        return reported ? VK_SUCCESS : VK_TIMEOUT;
    });
    CHECK(fence.wait(forever) == VK_SUCCESS);
    REQUIRE(rescuer.join() == VK_SUCCESS);
    const Message message = messages().take("");
    messages().ignore("SIGNALBOX-stall-ended");
    return with_report(message);
}

Said Marked::with_report(const Message& message) const {
    for (const std::string& file : files()) {
        if (!file.ends_with(".json")) continue;
        Report report = Report::read(file);
        if (message.says(report.text)) return {message, std::move(report)};
    }
    throw std::runtime_error("no saved report holds " + message.text);
}

Traced trace_of(Options options, const std::function<void(Marked&)>& program) {
    const TempDir folder;
    options.settings.emplace_back("trace_file", folder / "trace.json");
    {
        Marked gpu(std::move(options));
        program(gpu);
    }
    return Traced::read(folder / "trace.json");
}

}  // namespace signalbox::test
