// A generated program: calls dealt out to threads, and what the specification says must precede what.
//
// Everything that can happen is a node: a call begins, a call returns, a batch does its work, a semaphore or a fence is
// signalled. A node's past holds the nodes that come before it in every legal execution.
#pragma once

#include <bitset>
#include <deque>
#include <iosfwd>

#include "harness/queue.h"

namespace signalbox::random {

using test::Entry;

constexpr int none = -1;
using Node = int;
using Nodes = std::bitset<1024>;
constexpr Node origin = 0;  // before everything: initial values, and fences created signalled

struct Point {
    int semaphore;
    uint64_t value = 0;
    VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
};

struct Batch {
    Node work = none;
    std::vector<Point> waits, signals;
    bool visible = false;  // it has a command buffer or a bind, which shows when it ran
    Nodes before;          // must precede its commands; unlike the work's past, without mere queue order
    std::vector<int> buffers;
};

struct Command {
    enum class Kind { set, reset, wait, wait_for_host };

    Kind kind;
    int event;
};

struct Recording {
    VkCommandBufferUsageFlags usage = 0;
    std::vector<Command> commands;
    bool nested = false;  // the commands go into the buffer's own secondary, which it executes
};

struct FenceUse {
    int fence;
    Node signal;  // none while nothing will signal it
};

enum class Action {
    submit,
    present,
    acquire,
    host_signal,
    wait_semaphores,
    wait_fences,
    read_counter,
    read_fence,
    queue_idle,
    device_idle,
    reset_fence,
    create_semaphore,
    destroy_semaphore,
    create_fence,
    destroy_fence,
    record,  // makes the pool and the buffer first, if they are not there
    reset_buffer,
    free_buffer,
    reset_pool,
    destroy_pool,
    create_event,
    destroy_event,
    set_event,
    reset_event,
    poll_event,  // until it is set
    watch_work,  // waits for a batch to run, with no Vulkan call
    nothing,
};

enum class Patience {
    block,   // one call that must succeed
    retry,   // calls again until it succeeds
    glance,  // one call that may or may not succeed
};

struct Step {
    Action action = Action::nothing;
    int id = none, thread = 0;
    Node begun = none, returned = none;
    std::vector<int> after;  // steps of other threads that must return first

    int queue = none, semaphore = none, fence = none;
    Entry entry = Entry::submit;
    std::vector<Batch> batches;
    std::vector<Point> points;
    std::vector<FenceUse> fences;
    bool any = false;
    Patience patience = Patience::block;
    uint64_t timeout = test::forever;
    uint32_t image = 0;
    bool second_form = false;  // vkAcquireNextImage2KHR
    Node watched = none;
    int buffer = none, pool = none, event = none;  // each queue family has one pool, with its number
    bool on_secondary = false;                     // a reset is of the buffer's secondary
    Recording recording;
    std::string mistake;  // the end of the one message ID that this call must draw
};

struct SemaphoreInfo {
    struct Signal {
        uint64_t value;
        Node node;
    };

    std::string name;
    bool timeline = false;
    std::vector<Signal> signals;  // of a timeline: rising, from its initial value

    uint64_t last_value() const { return signals.back().value; }
    Node first_reaching(uint64_t value) const;  // or none
};

struct FenceInfo {
    std::string name;
    bool created_signalled = false;
};

struct Program {
    std::deque<Step> steps;
    std::vector<std::vector<int>> threads;
    std::deque<SemaphoreInfo> semaphores;
    std::vector<FenceInfo> fences;
    std::vector<int> buffer_pools;
    size_t events = 0;
    std::deque<Nodes> pasts;  // of each node, itself included
    bool presents = false;
};

inline std::string buffer_name(int buffer) {
    return "C" + std::to_string(buffer);
}
inline std::string event_name(int event) {
    return "E" + std::to_string(event);
}

std::string describe(const Program& program, const Step& step);
std::ostream& operator<<(std::ostream& stream, const Program& program);

}  // namespace signalbox::random
