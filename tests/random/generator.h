// The random choices. What is valid is the model's business.
#pragma once

#include <random>

#include "commands.h"

namespace signalbox::random {

// What a program may use.
struct Shape {
    std::vector<VkQueueFlags> queues;
    std::vector<int> families;  // of each queue
    uint32_t max_threads = 4;
    uint32_t max_actions = 60;
    bool submit2 = false, sparse = false, swapchain = false, present_fences = false;
    bool unseen_waits = true;       // polling loops, and watching for work
    bool watches_work = true;       // with no Vulkan call, so that a watchdog cannot see it
    bool early_fence_waits = true;  // begun before another thread's submit of the fence has returned
    bool commands = true;           // command buffers that are recorded, reused and freed as the program runs
    bool events = true;
};

class Generator {
public:
    static constexpr uint32_t images = 3;

    Generator(uint64_t seed, Shape shape);

    void act(size_t actions);
    size_t length() const { return length_; }
    Program finish();  // presents what is acquired, idles, and reads everything once more

    uint64_t below(uint64_t limit) { return random_() % limit; }
    bool chance(uint64_t percent) { return below(100) < percent; }
    int any_queue() { return queues_[below(queues_.size())]; }
    Entry any_entry(int queue);
    int live_semaphore(bool timeline);  // or none
    int free_fence(int thread);
    void wait_for_fence(int thread, int fence);
    // A call of one batch at the end of a thread.
    Step& submit(int thread, int queue, Entry entry, const std::vector<Point>& waits, const std::vector<Point>& signals,
                 const std::vector<int>& buffers = {});
    bool takes_events(int queue) const;
    uint32_t take_image();
    void give_image(uint32_t image) { unacquired_.push_back(image); }

    const Shape shape;
    Model model;
    Commands commands{model};

private:
    struct Frame {
        uint32_t image;
        int semaphore, fence;
    };

    template <typename State, typename Predicate>
    int pick(const std::deque<State>& objects, Predicate suits);
    int any_thread() { return static_cast<int>(below(model.program.threads.size())); }
    void add_timeline(int thread);
    uint64_t next_value(int timeline);
    Point reachable_point();
    bool takes_commands(int queue) const;
    bool runs_commands(const Step& step) const;

    void act_once(int thread);
    Step& place_submit(int thread, int queue);
    void add_random_batch(Step& step);
    void random_submit(int thread) { random_submit(thread, any_queue()); }
    void random_submit(int thread, int queue);
    void random_host_signal(int thread);
    void choose_patience(Step& step);
    void random_semaphore_wait(int thread);
    void random_fence_wait(int thread);
    void glance_at_fence(int thread, int fence);
    void watch_work(int thread);
    void tidy(int thread);
    void acquire(int thread);
    void present(int thread);
    Recording random_recording(int thread, int queue);
    void random_record(int thread);
    void add_random_buffers(Step& step);
    void random_event_call(int thread);
    void tidy_commands(int thread);

    std::mt19937_64 random_;
    size_t length_;
    std::vector<int> queues_;  // those that this program uses
    int never_timeline_ = none, never_fence_ = none;
    std::vector<uint32_t> unacquired_;
    std::deque<Frame> frames_;
    std::vector<int> present_semaphores_;  // one for each image
};

template <typename State, typename Predicate>
int Generator::pick(const std::deque<State>& objects, Predicate suits) {
    std::vector<int> candidates;
    for (int index = 0; index < std::ssize(objects); ++index) {
        if (objects[index].alive && !objects[index].reserved && suits(index)) candidates.push_back(index);
    }
    return candidates.empty() ? none : candidates[below(candidates.size())];
}

Program generate(uint64_t seed, Shape shape);

}  // namespace signalbox::random
