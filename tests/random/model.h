// The reference model: the specification's ordering and validity rules, as a builder that only makes valid programs.
//
// Work is added in one order in which it could run, so every wait names a signal that exists and nothing can deadlock.
// The call that submits it may be placed earlier than that, which is how waits come before their signals. Validity is
// judged by pasts alone, so it holds however the threads and queues interleave.
#pragma once

#include "program.h"

namespace signalbox::random {

class Model {
public:
    struct ObjectState {
        Nodes gate;  // calls that must have returned before its next use
        Nodes uses;  // must all be past before it is reset or destroyed
        bool alive = true;
        bool reserved = false;  // kept from random use
        Node signal = none;     // of a fence, or the one that a binary semaphore's next wait takes
        Node last_wait = none;
        int last_waiter = none;  // a queue's submits or its presents, within which waits keep their order
    };

    Model(size_t threads, size_t queues, uint32_t images);

    // Placing calls. Only an appended call can be made to wait for other threads.
    Step& append(int thread, Action action);
    Step& insert(int thread, size_t position, Action action);
    bool fits_before(const Step& successor, int queue) const;
    Step* open_call(int queue);  // the queue's last call, if it can take another batch
    void order_after(Step& step, const Step& earlier);
    void join_threads();  // every later call comes after every call so far
    // Whether the calls in `required` return before this one begins. The newest call is made to wait for them.
    bool admit(Step& step, const Nodes& required);
    // Whether all in `uses` is over before this call begins, or before the thread's next one. Calls need admit() too.
    bool has_seen(const Step& step, const Nodes& uses) const;
    bool has_seen(int thread, const Nodes& uses) const;
    const Nodes& past(const Step& step) const { return program.pasts[step.begun]; }

    int create_semaphore(int thread, bool timeline, uint64_t initial_value = 0);
    int create_fence(int thread, bool signalled);

    // Batches, built in this order. Those that return bool add nothing unless it is valid there.
    void use_queue(Step& step, int queue);
    void begin_batch(Step& step, bool visible);
    bool add_wait(Step& step, Point point);
    bool add_signal(Step& step, Point point);
    void end_batch(Step& step);
    bool add_fence(Step& step, int fence);

    bool can_signal_from_host(int thread, int timeline) const;
    Step& signal_from_host(int thread, int timeline, uint64_t value);
    void observe(Step& step);  // a wait or a query whose points and fences are filled in
    void idle(int thread, int queue = none);
    bool finished_with(int thread, const ObjectState& object) const { return has_seen(thread, object.uses); }
    void reset_fence(int thread, int fence);
    void destroy_fence(int thread, int fence);
    void destroy_semaphore(int thread, int semaphore);

    bool can_acquire_with(int thread, int binary) const;
    bool can_present_with(int thread, int queue, int binary) const;
    Step& acquire(int thread, uint32_t image, int binary, int fence);
    void end_present(Step& step, int fence);

    bool full() const { return program.pasts.size() > Nodes().size() * 3 / 4; }
    bool feeds_binary_wait(Node signal) const { return binary_needs_[signal]; }

    Program program;
    std::deque<ObjectState> semaphores, fences;

private:
    struct QueueState {
        Nodes gate;
        Nodes waited;    // precedes the commands of its next submit
        Nodes finished;  // precedes the signals of its next submit
        Nodes idle;
        Nodes needs;
        int open_call = none;
    };

    Node add_node(const Nodes& past, const Nodes& needs = {});
    Nodes thread_past(int thread, size_t position) const;
    Nodes thread_past(int thread) const { return thread_past(thread, program.threads[thread].size()); }
    Nodes signal_past(const Step& step) const;
    void retire(int thread, Action action, ObjectState& object);

    std::vector<QueueState> queues_;
    std::vector<Node> last_present_;  // of each image
    Nodes swapchain_gate_, floor_, returns_, binary_needs_;
    // What may hold a node up on an implementation that runs each queue strictly in order; more than its past promises.
    std::deque<Nodes> needs_;
};

}  // namespace signalbox::random
