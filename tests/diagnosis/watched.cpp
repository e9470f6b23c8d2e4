#include "watched.h"

namespace signalbox::test {

std::ostream& operator<<(std::ostream& stream, const Platform& platform) {
    return stream << platform.driver << (platform.emulated ? ", emulated" : ", native");
}

std::ostream& operator<<(std::ostream& stream, Call call) {
    constexpr const char* names[] = {"vkWaitSemaphores", "vkWaitForFences", "vkQueueWaitIdle", "vkDeviceWaitIdle"};
    return stream << names[static_cast<int>(call)];
}

Options watched_options(Platform platform, Options options, const std::string& report_dir) {
    options.driver = platform.driver;
    options.sim.timelines = !platform.emulated;
    options.settings.insert(options.settings.begin(), {{"emulation", platform.emulated ? "force" : "off"},
                                                       {"stall_ms", std::to_string(stall_time.count())},
                                                       {"driver_stall_ms", "60000"},
                                                       {"report_dir", report_dir}});
    return options;
}

Options with_driver_stalls(Options options) {
    options.settings.emplace_back("driver_stall_ms", std::to_string(driver_stall_time.count()));
    return options;
}

Options with_long_stalls(Options options) {
    for (const char* key : {"stall_ms", "driver_stall_ms"})
        options.settings.emplace_back(key, std::to_string(long_stall_time.count()));
    return options;
}

VkResult poll_until(const std::function<bool()>& is_ready) {
    for (const auto end = Clock::now() + patience; !is_ready(); std::this_thread::sleep_for(1ms)) {
        if (Clock::now() > end) return VK_TIMEOUT;
    }
    return VK_SUCCESS;
}

void need_stacks() {
    if (!LAYER_HAS_STACKS) skip("the layer was built without a library for stacks");
}

void need_own_symbols() {
    need_stacks();
    if (built_program("").ends_with(".exe"))
        skip("Wine's DbgHelp reads the examples' symbols, but crashes on this program's");
}

void need_view_of_sleepers() {
    if (runs_under_emulator()) skip("the kernel shows where the emulator sleeps, not where the program does");
}

std::string opening_of(const Message& message) {
    std::vector<std::string> lines = lines_of(message.text);
    lines.resize(3);
    return lines[0] + lines[1] + lines[2];
}

VkCommandBuffer Watched::endless(const std::string& text) {
    constexpr uint32_t marker = 1;
    sim().hold_marker(marker);
    return named(VK_OBJECT_TYPE_COMMAND_BUFFER, record([&](VkCommandBuffer commands) { sim().mark(commands, marker); }),
                 text);
}

Watched::Watched(Platform platform, Options options, WatchdogClock clock)
    : Gpu(watched_options(platform, std::move(options), path())),
      clock_(clock),
      advance_(proc<decltype(advance_)>("vkAdvanceWatchdogSIGNALBOX")) {
    name_thread("render");
    for (const auto& [key, value] : instance().options().settings) {
        if (key == "stall_ms") tick_ = std::chrono::milliseconds(std::clamp(std::stoi(value) / 10, 1, 500));
    }
    pass(0ms);
}

void Watched::pass(std::chrono::milliseconds time) const {
    clock_ == WatchdogClock::owned ? advance_(static_cast<uint32_t>(time.count())) : std::this_thread::sleep_for(time);
}

void Watched::keep_doing(const std::function<void(uint64_t step)>& action, std::chrono::milliseconds time) const {
    uint64_t step = 0;
    for (auto done = 0ms, passed = 0ms; done < time; done += 20ms) {
        action(++step);
        for (; passed + tick_ <= done; passed += tick_) pass(tick_);
    }
}

std::optional<std::chrono::milliseconds> Watched::pass_until(const std::function<bool()>& is_done) const {
    auto passed = 0ms;
    for (const auto end = Clock::now() + patience; !is_done(); passed += tick_) {
        if (Clock::now() > end) return std::nullopt;
        if (clock_ == WatchdogClock::owned) std::this_thread::sleep_for(tick_);
        pass(tick_);
    }
    return passed;
}

Message Watched::await(std::string_view id) {
    pass_until([&] { return messages().count(id) > 0; });
    return messages().take(id);
}

Stall Watched::stall(const std::function<VkResult()>& block, const std::function<void()>& release) {
    Stall stall{};
    Thread rescuer("rescuer", [&] {
        const std::optional<std::chrono::milliseconds> passed = pass_until([&] { return !messages().empty(); });
        stall.after = passed.value_or(0ms);
        release();
        return passed ? VK_SUCCESS : VK_TIMEOUT;
    });
    const VkResult result = block();
    must(rescuer.join(), "the wait for a report");
    static_cast<Message&>(stall) = messages().take("");

    INFO(stall);
    REQUIRE(result == VK_SUCCESS);
    REQUIRE(stall.id.starts_with("SIGNALBOX-stall-"));
    CHECK(stall.is_warning());
    stall.follow_up = await("SIGNALBOX-stall-ended");
    stall.graph = report_of(stall);
    return stall;
}

VkResult Watched::block_in(Call call, const Point& point, const Fence& fence) const {
    if (call == Call::wait_semaphores) return wait_all({point}, forever);
    if (call == Call::wait_for_fences) return fence.wait(forever);
    return call == Call::queue_wait_idle ? queue().wait_idle() : wait_idle();
}

Report Watched::report_of(const Message& message) const {
    Report found;
    const bool saved = eventually([&] {
        for (const std::string& file : files()) {
            if (!file.ends_with(".json")) continue;
            found = Report::read(file);
            if (found.id == message.id && message.says(found.text)) return true;
        }
        return false;
    });
    if (!saved) throw std::runtime_error("no saved report holds " + message.text);
    return found;
}

}  // namespace signalbox::test
