// The reference model's rules for command buffers, their pools, and events. As in Model, only valid calls are added.
#pragma once

#include <map>

#include "model.h"

namespace signalbox::random {

class Commands {
public:
    struct Buffer : Model::ObjectState {
        Recording recording;
        bool executable = false;
    };
    // Its state is what it will be once all work so far has run.
    struct Event : Model::ObjectState {
        bool set = false;
        bool by_host = false;
        bool pollable = false;  // it is known to be unset until its one unproven command sets it
        int queue = none;
        Nodes unproven;  // those uses that no poll has shown to have run
    };

    explicit Commands(Model& model) : model_(model) {}

    int add_buffer(int pool);
    // These need the thread to have finished with the buffer, or with all of the pool's.
    void record(int thread, int buffer, const Recording& recording);
    void discard(int thread, Action action, int buffer, bool on_secondary = false);
    void discard_pool(int thread, Action action, int pool);
    bool finished_with_pool(int thread, int pool) const;

    // Adds the buffer to the call's last batch, if that is valid. The queue must be of its pool's family.
    bool add_to_batch(Step& step, int buffer);

    int create_event(int thread);
    void destroy_event(int thread, int event);
    bool can_change(int thread, int event) const { return model_.has_seen(thread, events[event].unproven); }
    void change(int thread, int event, bool sets);
    void poll(int thread, int event);

    std::deque<Buffer> buffers;
    std::deque<Event> events;

private:
    Step& call_on_pool(int thread, Action action, int pool);
    void empty(Step& step, Buffer& buffer);
    Step& call_on_event(int thread, Action action, int event);
    bool run(Step& step, Command::Kind kind, Event& event);

    Model& model_;
    std::map<int, Nodes> pool_gates_;  // the calls on one pool must not overlap
};

}  // namespace signalbox::random
