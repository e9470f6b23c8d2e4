// Runs every scenario under Signalbox. One can be picked with `test_rules "CASE" -c "SCENARIO"`.
#include <set>

#include "generated/vuids.h"
#include "harness/test.h"
#include "rules/rig.h"
#include "rules/scene.h"

namespace signalbox::test {
namespace {

enum class Run {
    twin,
    skipped,  ///< The wrong program, with a callback that has the wrong call skipped.
    let_go,   ///< The wrong program, with a callback that only listens.
};

using Ids = std::vector<std::string>;

/// A VUID is "VUID-owner-parameter-rule", and its message has to name the parameter, and the owner if that is a call.
void check_wording(const Message& message) {
    INFO(message);
    const bool advises = message.id == "SIGNALBOX-present-while-stalled" || message.id == "SIGNALBOX-unexplained-value";
    CHECK((advises ? message.is_warning() : message.is_error()));
    if (!message.id.starts_with("VUID-")) return;
    const std::string rest = message.id.substr(std::string("VUID-").size());
    const std::string owner = rest.substr(0, rest.find('-'));
    CHECK(message.says(owner.starts_with("vk") ? owner : "vk"));
    for (const std::string rule : {"-parameter", "-parent", "-arraylength", "-sType"}) {
        if (!rest.ends_with(rule)) continue;
        CHECK(message.says(rest.substr(owner.size() + 1, rest.size() - owner.size() - 1 - rule.size())));
    }
}

void play(const Scenario& scenario, Backstage& backstage, Run run) {
    const bool wrong = run != Run::twin;
    Scene scene(backstage, wrong);
    Messages& messages = scene.gpu.messages();
    bool judged = false;
    // Also in a twin, so that a faulty one cannot bring the driver down.
    messages.reject_calls(run != Run::let_go);
    scene.stopped = run == Run::skipped || (wrong && scenario.effect == Effect::refused);
    scene.before_suspect = [&] {
        for (const Message& message : messages.take_all()) FAIL_CHECK("before the suspect call: " << message);
    };
    scene.after_suspect = [&](std::optional<VkResult> result) {
        judged = true;
        Ids ids;
        std::string texts;
        for (const Message& message : messages.take_all()) {
            // Emulation has its own say when it cannot carry out a wrong call that was let go.
            if (run == Run::let_go && message.id.starts_with("SIGNALBOX-emulation-")) continue;
            check_wording(message);
            ids.push_back(message.id);
            texts += message.text + "\n";
        }
        INFO(texts);
        CHECK(ids == (wrong ? Ids{scenario.id} : Ids{}));
        if (result) CHECK((*result == VK_ERROR_VALIDATION_FAILED_EXT) == scene.stopped);
        if (result && !wrong) CHECK(*result >= VK_SUCCESS);
    };
    scenario.body(scene);
    CHECK((judged || scenario.id.empty()));
    for (const Message& message : messages.take_all()) FAIL_CHECK("after the suspect call: " << message);

    const bool driver_may_object = scenario.tolerated || (wrong && !scene.stopped);
    if (driver_may_object && backstage.instance->is_simulated()) backstage.instance->excuse_the_rest();
}

void run_on(const Scenario& scenario, Driver driver, Run run) {
    constexpr const char* names[] = {"correct program", "wrong call skipped", "wrong call let go"};
    for (const Rig& rig : rigs_on(driver, scenario.needs)) {
        INFO(describe(rig) << ": " << names[static_cast<int>(run)]);
        Backstage backstage(make_setup(scenario, rig, run != Run::twin));
        play(scenario, backstage, run);
    }
}

void run_all(const Table& table) {
    for (const Scenario& scenario : table.scenarios()) {
        DYNAMIC_SECTION(scenario.name) {
            const Driver driver = real_driver_for(scenario.needs).value_or(Driver::sim);
            if (!scenario.repeats_twin) run_on(scenario, driver, Run::twin);
            if (scenario.id.empty()) continue;
            if (scenario.effect == Effect::goes_on) run_on(scenario, driver, Run::skipped);
            run_on(scenario, scenario.effect == Effect::goes_on ? Driver::sim : driver, Run::let_go);
        }
    }
}

}  // namespace

TEST_CASE("bad arguments to creation and destruction are reported") {
    run_all(object_arguments());
}

TEST_CASE("bad arguments to host calls are reported") {
    run_all(host_arguments());
}

TEST_CASE("bad arguments to submits and sparse binds are reported") {
    run_all(submit_arguments());
}

TEST_CASE("bad arguments to acquires and presents are reported") {
    run_all(present_arguments());
}

TEST_CASE("bad arguments to exports and imports are reported") {
    run_all(external_arguments());
}

TEST_CASE("a stage needs its feature and its kind of queue") {
    run_all(stage_masks());
}

TEST_CASE("binary signals and waits have to alternate") {
    run_all(binary_order());
}

TEST_CASE("timeline signals have to rise in a certain order") {
    run_all(timeline_order());
}

TEST_CASE("an object is free once its work has been seen to finish") {
    run_all(lifetimes());
}

TEST_CASE("an acquire signals only when it succeeds and needs free objects") {
    run_all(acquires());
}

TEST_CASE("a present holds its semaphores until it is proven finished") {
    run_all(presents());
}

TEST_CASE("shared payloads have unseen signallers and sync fds are copies") {
    run_all(external_payloads());
}

TEST_CASE("bad arguments to Win32 exports and imports are reported") {
    run_all(win32_arguments());
}

TEST_CASE("Win32 payloads have unseen signallers and D3D12 fences have values") {
    run_all(win32_payloads());
}

TEST_CASE("a command buffer is left alone while it is pending") {
    run_all(command_buffers());
}

TEST_CASE("events and queries are left alone until their commands have run") {
    run_all(events_and_queries());
}

TEST_CASE("calls of the newest extensions are understood") {
    run_all(newer_calls());
}

TEST_CASE("the VUIDs that scenarios provoke are exactly those listed as checked") {
    std::set<std::string> provoked;
    std::set<std::string> names;
    for (const auto make : all_tables) {
        const Table table = make();
        for (const Scenario& scenario : table.scenarios()) {
            if (scenario.id.starts_with("VUID-")) provoked.insert(scenario.id);
            if (!names.insert(scenario.name).second) FAIL_CHECK("two scenarios are named " << scenario.name);
        }
    }
    for (const generated::Vuid& vuid : generated::vuids) {
        INFO(vuid.id);
        CHECK((provoked.erase(std::string(vuid.id)) == 1) == vuid.checked);
    }
    for (const std::string& id : provoked) FAIL_CHECK(id << " is not in the registry's list");
}

}  // namespace signalbox::test
