#include "diagnosis/crowd.h"

#include "support/concat.h"
#include "support/deadline.h"
#include "support/text.h"

namespace signalbox::diagnosis {
namespace {

constexpr size_t most_members = 256;

bool are_alike(const CallStack& a, const CallStack& b) {
    return std::ranges::equal(std::span(a.frames).first(a.size), std::span(b.frames).first(b.size));
}

// A thread that polls is never in one place for long, so it leaves its own stack.
std::optional<CallStack> await_stack(ThreadRecord& record, const Deadline& deadline) {
    for (;; std::this_thread::sleep_for(std::chrono::microseconds(500))) {
        std::optional<CallStack> stack = record.requested_stack();
        if (stack || deadline.passed()) return stack;
    }
}

}  // namespace

Crowd::Crowd(std::span<Waiter* const> waiters, std::span<const User> users) {
    const auto record_of = [&](uint32_t thread) {
        const auto user = std::ranges::find(users, thread, &User::thread);
        return user == users.end() ? nullptr : user->record;
    };
    const auto poller_of = [&](const Waiter* waiter) {
        return waiter->polls() && !waiter->in_call ? record_of(waiter->thread) : nullptr;
    };
    // All at once, since the watch's lock is held meanwhile.
    for (const Waiter* waiter : waiters) {
        if (ThreadRecord* poller = poller_of(waiter)) poller->request_stack();
    }
    const Deadline deadline(50 * millisecond_ns);
    for (const Waiter* waiter : waiters) {
        if (find(waiter->thread)) continue;
        ThreadRecord* poller = poller_of(waiter);
        add(waiter->thread, record_of(waiter->thread), poller ? await_stack(*poller, deadline) : std::nullopt)
            .is_waiter = true;
    }
    for (const User& user : users) {
        if (!find(user.thread) && is_thread_alive(user.thread)) add(user.thread, user.record);
    }
    if (!find(main_thread_id())) add(main_thread_id(), nullptr);
    add_mutex_waiters();
}

const Crowd::Member* Crowd::find(uint32_t thread) const {
    const auto found = std::ranges::find(members_, thread, &Member::thread);
    return found == members_.end() ? nullptr : &*found;
}

Crowd::Member& Crowd::add(uint32_t thread, ThreadRecord* record, const std::optional<CallStack>& stack) {
    Member& member = members_.emplace_back(Member{thread});
    member.stack = stack;
    std::optional<StackImage> image = record && !member.stack ? record->copy_blocked_stack() : std::nullopt;
    // What a thread sleeps on inside a Vulkan call is the driver's business.
    if (!image && !member.stack) {
        member.sleep = sleep_of(thread).value_or(Sleep());
        image = copy_sleeping_stack(thread);
        // Threads meet at a mutex all the time, and are through in a moment.
        const Sleep again = sleep_of(thread).value_or(Sleep());
        if (again.mutex != member.sleep.mutex || again.other_thread != member.sleep.other_thread) member.sleep = {};
    }
    if (image) member.image = std::move(*image);
    return member;
}

// Both ends of a wait for a mutex belong in the report, whether or not they have used a device.
void Crowd::add_mutex_waiters() {
    std::map<uint32_t, uint32_t> owners;
    for (const uint32_t thread : all_threads()) {
        const std::optional<Sleep> sleep = sleep_of(thread);
        if (sleep && sleep->reason == Sleep::Reason::mutex) owners[thread] = sleep->other_thread;
    }
    for (size_t i = 0; i < std::min(members_.size(), most_members); ++i) {
        const Member& member = members_[i];
        if (member.sleep.reason == Sleep::Reason::mutex && !find(member.sleep.other_thread))
            add(member.sleep.other_thread, nullptr);
        for (const auto& [thread, owner] : owners) {
            if (owner == member.thread && !find(thread)) add(thread, nullptr);
        }
    }
}

std::string Crowd::held_up_by(uint32_t thread) const {
    constexpr size_t most_told = 3;
    std::string text;
    std::vector<uint32_t> stuck{thread};
    for (size_t i = 0; i < stuck.size(); ++i) {
        for (const Member& member : members_) {
            if (member.sleep.reason != Sleep::Reason::mutex || member.sleep.other_thread != stuck[i] ||
                std::ranges::count(stuck, member.thread) > 0 || stuck.size() > most_told) {
                continue;
            }
            stuck.push_back(member.thread);
            text += concat(" Meanwhile ", describe_thread(member.thread), " waits for a mutex which ",
                           describe_thread(stuck[i]), " holds.");
        }
    }
    return text;
}

void Crowd::join(std::span<const Outlook> outlooks, HangReport& report) {
    WaitGraph& graph = report.graph;
    for (Member& member : members_) {
        for (const Outlook& outlook : outlooks) {
            if (outlook.waiter->thread == member.thread && !member.node) member.node = outlook.node;
            if (outlook.root.last_thread == member.thread && member.deed.empty()) member.deed = outlook.root.last_deed;
        }
    }
    std::ranges::stable_sort(members_, {}, [](const Member& member) {
        return std::tuple(member.node.value_or(SIZE_MAX), member.deed.empty(),
                          member.sleep.reason != Sleep::Reason::mutex);
    });
    for (Member& member : members_) {
        if (member.node) continue;
        member.node = graph.nodes.size();
        graph.nodes.push_back({.label = describe_thread(member.thread), .detail = member.deed});
    }
    std::map<uint64_t, size_t> mutexes;
    for (const Member& member : members_) {
        const Member* other = find(member.sleep.other_thread);
        if (!other || member.sleep.reason != Sleep::Reason::mutex) continue;
        const auto [mutex, is_new] = mutexes.try_emplace(member.sleep.mutex, graph.nodes.size());
        graph.edges.push_back({*member.node, mutex->second});
        if (!is_new) continue;
        graph.nodes.push_back({WaitGraph::Kind::mutex, concat("mutex ", hex(member.sleep.mutex)),
                               concat("Held by ", describe_thread(other->thread), ".")});
        graph.edges.push_back({mutex->second, *other->node});
    }
}

void Crowd::add_stacks(HangReport& report, size_t most_printed) {
    std::vector<StackImage> images;
    for (Member& member : members_) images.push_back(std::move(member.image));
    const std::vector<CallStack> unwound = unwind(images);
    for (size_t i = 0; i < members_.size(); ++i) {
        if (!members_[i].stack) members_[i].stack = unwound[i];
        report.graph.nodes[*members_[i].node].stack =
            Stack::of({members_[i].stack->frames.data(), members_[i].stack->size});
    }

    std::vector<bool> is_folded(members_.size());
    size_t printed = 0;
    size_t unprinted = 0;
    for (size_t i = 0; i < members_.size(); ++i) {
        const Member& first = members_[i];
        if (is_folded[i]) continue;
        constexpr size_t most_named = 3;
        std::string names = report.graph.nodes[*first.node].label;
        if (!first.deed.empty() && !first.is_waiter) names += concat(", which ", first.deed, ",");
        size_t count = 1;
        for (size_t j = i + 1; j < members_.size(); ++j) {
            if (members_[j].is_waiter != first.is_waiter || !are_alike(*first.stack, *members_[j].stack)) continue;
            is_folded[j] = true;
            if (++count <= most_named) names += concat(" and ", report.graph.nodes[*members_[j].node].label);
        }
        if (count > most_named) names += concat(" and ", count - most_named, " more");
        const char* verb = count == 1 ? " is " : " are ";
        if (!first.is_waiter && ++printed > most_printed) {
            unprinted += count;
        } else if (first.stack->size == 0) {
            if (!first.is_waiter)
                report.lines.push_back(concat("  ", names, verb, "running, so there is no stack to show."));
        } else {
            report.graph.nodes[*first.node].stack_heading = concat(names, verb, first.is_waiter ? "blocked at" : "at");
        }
    }
    if (unprinted > 0)
        report.lines.push_back(concat("  Not shown: ", unprinted, " more threads. A saved report has them all."));
}

}  // namespace signalbox::diagnosis
