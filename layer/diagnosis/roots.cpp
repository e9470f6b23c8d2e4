#include "diagnosis/roots.h"

#include "api/names.h"
#include "model/describe.h"
#include "os/threads.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

Root from_outside(std::string fact) {
    return {Cause::outside, std::move(fact),
            "Check the other process or API: the layer cannot see what it will signal.", true};
}

Root state_from_outside(const std::string& name) {
    return from_outside(concat("Only a signal from outside the process can set ", name, "."));
}

Root value_from_outside(const std::string& name, uint64_t value) {
    return from_outside(concat("Only a signal from outside the process can take ", name, " to ", value, "."));
}

// Nothing can ask a binary semaphore whether its signal has come.
Root unseen_signal(const std::string& name, const Use& wait) {
    Root root = wait.d3d12 ? value_from_outside(name, wait.value) : state_from_outside(name);
    root.advice += " Not ruled out: that signal has come, and the work behind the wait has not ended.";
    root.may_be_work = true;
    return root;
}

void add_last_signaller(Root& root, const Semaphore& timeline) {
    root.last_action = concat("last signalled ", describe(timeline.object));
    if (timeline.host_signaller() != 0 && timeline.reached() > timeline.highest_ready()) {
        root.last_thread = timeline.host_signaller();
        root.advice += concat(" It was last signalled by ", describe_thread(root.last_thread), ", from the host.");
    } else if (timeline.last_signal()) {
        root.last_thread = timeline.last_signal()->origin.thread;
        root.advice += concat(" Its last signal is in ", history(*timeline.last_signal()), ".");
    }
}

// A failure of the thread that reset the fence, next to that reset, is the usual reason for a frame to end early.
std::string failure_behind(const Model& model, const Fence& fence) {
    if (const FailedCall& failed = fence.failed_call(); failed.result != VK_SUCCESS) {
        const bool is_acquire = failed.call >= Call::acquire;
        return concat(" The ", is_acquire ? "acquire" : call_name(failed.call), " that was to signal it returned ",
                      result_name(failed.result), ".");
    }
    const uint64_t last_use = fence.use_before_reset() ? fence.use_before_reset()->id : 0;
    std::string found;
    model_lock.assume_held();
    for (const FailedCall& failed : model.failed_acquires) {
        if (failed.result == VK_SUCCESS || failed.thread != fence.reset_by().thread || failed.moment < last_use ||
            fence.last_reset() == 0 || failed.fence_resets + 1 < fence.last_reset()) {
            continue;
        }
        const bool after = failed.fence_resets >= fence.last_reset();
        if (!after && !found.empty()) break;
        found = concat(after ? " After" : " Just before", " that reset, its ", call_name(failed.call), " returned ",
                       result_name(failed.result), ".");
    }
    return found;
}

// A command buffer that would do what is missing. One that has never been submitted is preferred.
template <class Does>
bool add_idle_buffer(Root& root, const Model& model, const char* verb, Does does) {
    const auto was_submitted = [](const CommandBuffer& buffer) {
        model_lock.assume_held();
        return buffer.newest_submit() != nullptr;
    };
    const CommandBuffer* found = nullptr;
    model.command_buffers.for_each([&](const CommandBuffer& buffer) {
        bool does_it = false;
        buffer.for_each_command([&](const Command& command) { does_it |= does(command); });
        if (!does_it) return;
        if (!found || (was_submitted(*found) && !was_submitted(buffer))) found = &buffer;
    });
    if (!found) return false;
    root.objects.push_back(reference(found->object));
    if (was_submitted(*found)) {
        root.advice =
            concat("It would be ", verb, " by another submit of ", with_kind(found->object), ". ", root.advice);
        return false;
    }
    root.fact += concat(" It is ", verb, " by ", with_kind(found->object), ", which was recorded and not submitted.");
    root.advice = "Submit that command buffer first.";
    root.last_thread = found->changed_by().thread;
    root.last_action = concat("recorded ", describe(found->object));
    return true;
}

}  // namespace

std::string with_kind(const Object& object) {
    return object.name().empty() ? describe(object) : concat(kind_name(object.object_type), " ", describe(object));
}

Root missing_value(Cause cause, const Semaphore& timeline, uint64_t value, uint64_t current) {
    const std::string name = describe(timeline.object);
    if (timeline.sharing().opened) return value_from_outside(name, value);
    Root root{.cause = cause, .stack = timeline.host_signal_stack};
    root.stack_heading = concat(name, " was last signalled at");
    if (cause == Cause::signal_gap) {
        const auto next = timeline.held_signals().lower_bound(value);
        root.fact = concat("Nothing submitted signals ", name, " to ", value, ", and the next signal, of ", next->first,
                           " in ", describe(*next->second), ", is held behind this very wait.");
        root.advice = concat("Signal ", value, " from the host, or submit its producer to another queue.");
        return root;
    }
    const uint64_t pending = timeline.highest_pending();
    root.fact = concat("Nothing submitted signals ", name);
    if (timeline.last_signal() || timeline.host_signaller() != 0) {
        root.fact +=
            concat(" to ", value, ": ",
                   pending > current ? concat("the highest pending signal is ", pending) : "no signal is pending");
    }
    root.fact += ".";
    root.advice =
        timeline.object.is_destroyed() ? "It has been destroyed." : "Signal it from the host, or submit its producer.";
    root.may_be_future = true;
    root.holds_work = timeline.holds_work();
    root.only_signaller = timeline.signallers.only_thread();
    root.by_habit = timeline.signallers.has_signalled_again();
    add_last_signaller(root, timeline);
    return root;
}

Root missing_binary_signal(const Use& wait) {
    const Semaphore& binary = *wait.semaphore;
    const std::string name = describe(binary.object);
    if (wait.d3d12 || is_shared(wait)) return unseen_signal(name, wait);
    Root root{Cause::missing_signal, concat("Nothing submitted signals ", name, "."),
              "Submit a binary semaphore's signal before its wait."};
    if (binary.failed_acquire() != VK_SUCCESS)
        root.fact += concat(" The acquire that was to signal it returned ", result_name(binary.failed_acquire()), ".");
    return root;
}

bool is_reset_and_unsubmitted(const Fence& fence) {
    return fence.last_reset() != 0 && !fence.operation() && !fence.seen() && !fence.sharing().outside_access();
}

Root unsubmitted_fence(const Model& model, const Fence& fence) {
    const std::string name = with_kind(fence.object);
    if (fence.is_event()) {
        return {Cause::outside, concat("Only a display or device event, from outside the process, signals ", name, "."),
                "Wait with a timeout if the event may never come.", true};
    }
    if (fence.sharing().outside_access()) return state_from_outside(name);
    const std::string failure = failure_behind(model, fence);
    const bool was_reset = fence.last_reset() != 0;
    const Operation* before = fence.use_before_reset();
    return {
        .cause = Cause::unsubmitted_fence,
        .fact = concat("Nothing has submitted ", name, " since it was ", was_reset ? "reset" : "created unsignalled",
                       before ? concat(", after ", describe(*before), ",") : "", " by ",
                       describe_thread(fence.reset_by().thread), ".", failure),
        .advice = was_reset ? "Reset a fence only when its submit is sure to follow."
                            : "Submit it first, or create it with VK_FENCE_CREATE_SIGNALED_BIT.",
        .follows_failed_call = !failure.empty(),
        .last_thread = before ? before->origin.thread : fence.reset_by().thread,
        .last_action = concat(before ? "last submitted " : (was_reset ? "reset " : "created "), name),
        .stack = fence.reset_by().stack,
        .stack_heading = concat(name, was_reset ? " was reset at" : " was created at")};
}

Root unset_event(const Model& model, const Event& event, const Event::Change& after) {
    const std::string name = with_kind(event.object);
    const Operation* changer = (after.failed_set ? after.failed_set : after.command.operation).get();
    Root root{.cause = Cause::event, .advice = "Set an event before its wait, and reset it only after."};
    if (changer && changer->withdrawn) {
        root.fact = concat("The submit that was to set ", name, " failed.");
    } else if (changer) {
        root.fact = concat("Nothing has set ", name, " since it was reset by ", describe(*changer), ".");
    } else if (after.host.thread != 0) {
        root.fact = concat("Nothing has set ", name, " since it was reset on the host, with vkResetEvent, by ",
                           describe_thread(after.host.thread), ".");
    } else {
        root.fact = concat("Nothing has set ", name, " since it was created, on the host or in a submit.");
    }
    const Origin& origin = changer ? changer->origin : after.host;
    root.last_thread = origin.thread;
    root.last_action = concat("reset ", name);
    root.stack = origin.stack;
    root.stack_heading = concat(name, " was reset at");

    const Event::Change& last = event.last_change();
    if (last.sets && last.command.operation && !last.command.operation->withdrawn) {
        root.fact += concat(" Its next set, in ", describe(*last.command.operation), ", is queued behind the wait.");
        return root;
    }
    root.may_be_future = !add_idle_buffer(root, model, "set", [&](const Command& command) {
        return command.kind == Command::Kind::set_event && command.identity == event.object.serial;
    });
    return root;
}

Root unwritten_query(const Model& model, const QueryPool& pool, uint32_t index, const QueryPool::Query& query) {
    using Change = QueryPool::Change;
    const std::string name = concat("query ", index, " of ", with_kind(pool.object));
    Root root{.cause = Cause::query, .advice = "Wait only for queries that submitted work writes."};
    const Operation* changer = (query.failed_write ? query.failed_write : query.changed_by.operation).get();
    if (query.failed_write || query.change == Change::written) {
        root.fact = concat("The submit that was to write ", name, " failed.");
    } else if (query.change == Change::none) {
        root.fact = concat("No submit has written ", name, " since the pool was created.");
    } else {
        root.fact = concat("No submit has written ", name, " since it was reset ",
                           changer ? concat("by ", describe(*changer)) : "on the host", ".");
    }
    if (changer) {
        root.last_thread = changer->origin.thread;
        root.last_action = concat("reset query ", index);
        root.stack = changer->origin.stack;
        root.stack_heading = concat(describe(*changer), " was made at");
    }
    add_idle_buffer(root, model, "written", [&](const Command& command) {
        return command.kind == Command::Kind::write_queries && command.identity == pool.object.serial &&
               index - command.first < command.count;
    });
    return root;
}

Root silent_swapchain(const Swapchain* swapchain, Awaited awaited, const Operation* unseen) {
    const std::string name = swapchain ? with_kind(swapchain->object) : "a swapchain that has been destroyed";
    const size_t held = swapchain ? swapchain->acquired_count() : 0;
    const std::string holds = concat("holds ", held, held == 1 ? " image" : " images");
    Root root{.cause = Cause::swapchain, .advice = "That happens when a window is hidden or minimised."};
    const bool wants_image = swapchain && awaited == Awaited::image;
    if (wants_image && swapchain->is_refusing_for_good()) {
        root.fact = concat("Acquires from ", name, " return ", result_name(swapchain->last_refusal().result), ".");
        root.advice = "Recreate the swapchain, or stop trying while its window is minimised.";
        return root;
    }
    if (wants_image && swapchain->is_drained()) {
        root.fact = concat("The application ", holds, " of ", name, ", and has presented none of them.");
        root.advice = "Present an image before acquiring more.";
        return root;
    }
    root.fact = awaited == Awaited::present
                    ? concat("The presentation engine has not finished a present to ", name, ".")
                    : concat("The presentation engine has returned no image of ", name, ".");
    if (wants_image && held > 0)
        root.advice += concat(" The application ", holds, ": the engine may need one of those first.");
    if (unseen) {
        root.may_be_work = true;
        root.advice +=
            concat(" Not ruled out: ", describe(*unseen), ", which comes first, has no fence or timeline signal.");
    }
    return root;
}

Root unpresented_id(const Swapchain& swapchain, uint64_t present_id) {
    const uint64_t highest = swapchain.highest_present_id();
    return {Cause::missing_signal,
            concat("No present to ", with_kind(swapchain.object), " has had the ID ", present_id, ": ",
                   highest == 0 ? "none has had an ID" : concat("the highest is ", highest), "."),
            "Present with that ID before waiting for it.", true};
}

}  // namespace signalbox::diagnosis
