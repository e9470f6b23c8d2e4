// Messages in logcat, and the stacks in them.
#include <android/log.h>

#include <sstream>

#include "device.h"
#include "os/system_log.h"

using namespace signalbox::test;

namespace {

using Dump = std::vector<std::string>;

/// The functions of each stack, found as ndk-stack finds them: from a banner to the first line that is not a frame,
/// by giving each module and offset to addr2line.
std::vector<Dump> read_as_ndk_stack(const std::string& log) {
    std::vector<Dump> dumps;
    bool in_dump = false;
    for (const std::string& line : lines_of(log)) {
        if (!in_dump) {
            in_dump = contains(line, "*** *** ***");
            if (in_dump) dumps.emplace_back();
            continue;
        }
        std::string number;
        std::string pc;
        std::string offset;
        std::string module;
        std::istringstream(line) >> number >> pc >> offset >> module;
        in_dump = line.starts_with(' ') && number.starts_with('#') && pc == "pc";
        if (!in_dump) continue;
        CHECK(std::stoul(number.substr(1)) == dumps.back().size());
        CHECK(offset.find_first_not_of("0123456789abcdef") == std::string::npos);
        dumps.back().push_back(run({"addr2line", "-Cf", "-e", module, offset}).out);
    }
    return dumps;
}

bool passes_through(const Dump& dump, std::string_view function) {
    return std::ranges::any_of(dump, [&](const std::string& frame) { return contains(frame, function); });
}

VkResult wait_for_shown(const Semaphore& shown) {
    return shown.wait(1, forever);
}

void submit_frame(Gpu& gpu, const Batch& batch) {
    gpu.queue().submit(batch);
}

}  // namespace

TEST_CASE("a message goes to logcat with its severity, unless the application has a callback") {
    const bool messenger = GENERATE(false, true);
    const Property misspelt = setting("stal_ms", "50");
    auto gpu = Gpu::simulated({.messenger = messenger});
    gpu.timeline("frames", 5).signal(5);
    gpu.messages().take_all();

    const std::vector<LogEntry> entries = take_logcat();
    REQUIRE(entries.size() == (messenger ? 0 : 2));
    if (messenger) return;
    CHECK(entries[0].priority == ANDROID_LOG_WARN);
    CHECK(entries[1].priority == ANDROID_LOG_ERROR);
    CHECK(entries[1].text.starts_with("VUID-VkSemaphoreSignalInfo-value-03258: vkSignalSemaphore"));
}

TEST_CASE("a report that is longer than an entry arrives whole") {
    const Property always = setting("debug_action", "VK_DBG_LAYER_ACTION_DEBUG_OUTPUT");
    const Property period = setting("stall_ms", "50");
    auto gpu = Gpu::simulated();
    const std::string name(500, 'x');
    const Semaphore start = gpu.timeline(name);
    Semaphore last = start;
    for (const Queue& queue : gpu.queues()) {
        const Semaphore next = gpu.timeline(name + "'");
        queue.send(&queue == &gpu.queues().back() ? Entry::bind_sparse : Entry::submit,
                   {.wait = {{last, 1}}, .signal = {{next, 1}}});
        last = next;
    }
    Thread waiter([&] { return last.wait(1); });
    std::string whole = gpu.messages().await("SIGNALBOX-stall-missing-signal").text;
    gpu.messages().ignore("");
    start.signal(1);
    waiter.join();
    REQUIRE(whole.size() > 4068);

    std::string logged;
    std::erase(whole, '\n');
    CHECK(eventually([&] {
        for (const LogEntry& entry : take_logcat()) {
            for (const std::string& line : lines_of(entry.text)) logged += contains(line, "*** *** ***") ? "" : line;
        }
        return logged.size() >= whole.size();
    }));
    CHECK(logged.substr(0, whole.size()) == whole);
}

TEST_CASE("a line that is longer than an entry is broken between characters") {
    std::string line(GENERATE(0, 1, 2, 3), 'x');
    while (line.size() < 10'000) line += "\U0001F680";
    signalbox::write_system_log(signalbox::LogLevel::error, line);
    std::string logged;
    for (const LogEntry& entry : take_logcat()) {
        CHECK((static_cast<unsigned char>(entry.text.at(0)) & 0xc0U) != 0x80);
        logged += entry.text;
    }
    CHECK(logged == line);
}

TEST_CASE("ndk-stack can read each stack of a stall") {
    const Property period = setting("stall_ms", "50");
    const Property backtraces = setting("backtraces", "true");
    Gpu gpu({.driver = each_old_driver(), .messenger = false});
    auto decoded = gpu.timeline("decoded");
    auto shown = gpu.timeline("shown");
    take_logcat();
    submit_frame(gpu, {.wait = {{decoded, 1}}, .signal = {{shown, 1}}});
    Thread waiter("render", [&] { return wait_for_shown(shown); });
    std::string log;
    CHECK(eventually([&] { return contains(log += logcat(), "SIGNALBOX-stall-missing-signal"); }));
    decoded.signal(1);
    waiter.join();

    INFO(log);
    CHECK(contains(log, "thread \"render\""));
    const std::vector<Dump> dumps = read_as_ndk_stack(log);
    for (const char* function : {"wait_for_shown", "submit_frame"})
        CHECK(std::ranges::any_of(dumps, [&](const Dump& dump) { return passes_through(dump, function); }));
}
