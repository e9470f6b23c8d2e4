// The same workload on several threads, each with objects of its own.
#pragma once

#include <deque>
#include <thread>
#include <vector>

namespace signalbox::bench {

// A workload is made from its thread's number.
template <class Workload>
class Threads {
public:
    explicit Threads(size_t count) {
        for (size_t number = 0; number < count; ++number) workloads_.emplace_back(number);
    }

    // Every thread takes this many steps.
    void run(int64_t steps) {
        std::vector<std::jthread> threads;
        threads.reserve(workloads_.size());
        for (Workload& workload : workloads_) {
            threads.emplace_back([&workload, steps] {
                for (int64_t step = 0; step < steps; ++step) workload.step();
            });
        }
    }

private:
    std::deque<Workload> workloads_;
};

}  // namespace signalbox::bench
