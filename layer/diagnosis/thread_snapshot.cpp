#include "diagnosis/thread_snapshot.h"

#include "os/sandbox.h"
#include "support/concat.h"
#include "support/deadline.h"
#include "support/text.h"

namespace signalbox::diagnosis {
namespace {

// A thread that polls is never in one place for long, so it leaves its own stack.
std::optional<Stack> await_stack(ThreadRecord& record, const Deadline& deadline) {
    for (;; std::this_thread::sleep_for(std::chrono::microseconds(500))) {
        std::optional<Stack> stack = record.requested_stack();
        if (stack || deadline.passed()) return stack;
    }
}

}  // namespace

ThreadSnapshot::ThreadSnapshot(std::span<Waiter* const> waiters, std::span<const User> users) {
    std::map<uint32_t, ThreadRecord*> records;
    for (const User& user : users) records.emplace(user.thread, user.record);
    const auto record_of = [&](uint32_t thread) { return records[thread]; };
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

const ThreadSnapshot::Member* ThreadSnapshot::find(uint32_t thread) const {
    const auto found = members_.find(thread);
    return found == members_.end() ? nullptr : &found->second;
}

ThreadSnapshot::Member& ThreadSnapshot::add(uint32_t thread, ThreadRecord* record, std::optional<Stack> stack) {
    Member& member = members_[thread] = {thread};
    order_.push_back(&member);
    if (record && !stack) stack = record->blocked_stack();
    // What a thread sleeps on inside a Vulkan call is the driver's business.
    if (!stack) {
        member.sleep = sleep_of(thread).value_or(Sleep());
        stack = stack_of_sleeper(thread);
        // Threads meet at a mutex all the time, and are through in a moment.
        const Sleep again = sleep_of(thread).value_or(Sleep());
        if (again.mutex != member.sleep.mutex || again.other_thread != member.sleep.other_thread) member.sleep = {};
    }
    member.stack = *stack;
    return member;
}

// Both ends of a wait for a mutex belong in the report, whether or not they have used a device.
void ThreadSnapshot::add_mutex_waiters() {
    std::map<uint32_t, uint32_t> owners;
    for (const uint32_t thread : all_threads()) {
        const std::optional<Sleep> sleep = sleep_of(thread);
        if (sleep && sleep->reason == Sleep::Reason::mutex) owners[thread] = sleep->other_thread;
    }
    for (size_t i = 0; i < order_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows meanwhile.
        const Member& member = *order_[i];
        if (member.sleep.other_thread != 0 && !find(member.sleep.other_thread)) add(member.sleep.other_thread, nullptr);
        for (const auto& [thread, owner] : owners) {
            if (owner == member.thread && !find(thread)) add(thread, nullptr);
        }
    }
}

std::string ThreadSnapshot::held_up_by(uint32_t thread) const {
    constexpr size_t most_told = 3;
    std::string text;
    std::vector<uint32_t> stuck{thread};
    for (size_t i = 0; i < stuck.size(); ++i) {
        for (const auto& [id, member] : members_) {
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

MutexChain ThreadSnapshot::worst_mutex_chain() const {
    const auto sleep_of_member = [&](uint32_t thread) { return find(thread) ? find(thread)->sleep : Sleep(); };
    const auto gravity = [](const MutexChain& chain) { return std::pair(chain.is_deadlock, chain.links.size()); };
    MutexChain worst;
    for (const Member* member : order_) {
        MutexChain chain = MutexChain::follow(member->thread, sleep_of_member);
        if ((chain.is_deadlock || chain.has_mutex()) && gravity(chain) > gravity(worst)) worst = std::move(chain);
    }
    return worst;
}

void ThreadSnapshot::put_first(const MutexChain& chain) {
    for (auto link = chain.links.rbegin(); link != chain.links.rend(); ++link) {
        Member* member = find(link->thread) ? &members_[link->thread] : &add(link->thread, nullptr);
        member->is_waiter = true;
        const auto place = std::ranges::find(order_, member);
        std::rotate(order_.begin(), place, place + 1);
    }
}

void ThreadSnapshot::join(std::span<const WaitAnalysis> analyses, HangReport& report) {
    WaitGraph& graph = report.graph;
    for (const WaitAnalysis& analysis : analyses) {
        const auto waiter = members_.find(analysis.waiter->thread);
        if (waiter != members_.end() && !waiter->second.node) waiter->second.node = analysis.node;
        const auto supplier = members_.find(analysis.root.last_thread);
        if (supplier != members_.end() && supplier->second.last_action.empty())
            supplier->second.last_action = analysis.root.last_action;
    }
    std::ranges::stable_sort(order_, {}, [](const Member* member) {
        return std::tuple(member->node.value_or(SIZE_MAX), !member->is_waiter, member->last_action.empty(),
                          member->sleep.reason != Sleep::Reason::mutex);
    });
    for (Member* member : order_) {
        if (!member->node) {
            member->node = graph.nodes.size();
            graph.nodes.push_back({.label = describe_thread(member->thread), .detail = member->last_action});
        }
        graph.nodes[*member->node].stack = member->stack;
    }
    std::map<uint64_t, size_t> mutexes;
    for (const Member* sleeper : order_) {
        const Member& member = *sleeper;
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

void ThreadSnapshot::add_stacks(HangReport& report, size_t most_printed) {
    std::map<std::pair<bool, Stack>, std::vector<const Member*>> groups;
    for (const Member* member : order_) groups[{member->is_waiter, member->stack}].push_back(member);

    size_t printed = 0;
    size_t unprinted = 0;
    for (const Member* member : order_) {
        const std::vector<const Member*>& alike = groups[{member->is_waiter, member->stack}];
        if (member != alike.front()) continue;
        const Member& first = *member;
        constexpr size_t most_named = 3;
        const size_t count = alike.size();
        std::string names = report.graph.nodes[*first.node].label;
        if (!first.last_action.empty() && !first.is_waiter) names += concat(", which ", first.last_action, ",");
        for (size_t i = 1; i < std::min(count, most_named); ++i)
            names += concat(" and ", report.graph.nodes[*alike[i]->node].label);
        if (count > most_named) names += concat(" and ", count - most_named, " more");
        const char* verb = count == 1 ? " is " : " are ";
        if (!first.is_waiter && ++printed > most_printed) {
            unprinted += count;
        } else if (!first.stack) {
            // In a sandbox the layer does not ask whether a thread sleeps.
            if (!first.is_waiter && !is_sandboxed())
                report.lines.push_back(concat("  ", names, verb, "running, so there is no stack to show."));
        } else {
            report.graph.nodes[*first.node].stack_heading = concat(names, verb, first.is_waiter ? "blocked at" : "at");
        }
    }
    if (unprinted > 0)
        report.lines.push_back(concat("  Not shown: ", unprinted, " more threads. A saved report has them all."));
}

}  // namespace signalbox::diagnosis
