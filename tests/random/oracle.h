// Judges what a running program sees against the pasts of its nodes. Any thread may call it.
#pragma once

#include <atomic>

#include "harness/gpu.h"
#include "program.h"

namespace signalbox::random {

// Shows which batches have run, with no Vulkan call: markers on the simulated driver, filled words on a real one.
class Witness {
public:
    Witness(test::Gpu& gpu, const Program& program);

    void attach(const Batch& batch, Entry entry, test::Batch& sent) const;
    bool has_run(Node work) const;
    bool wait_for(Node work) const;
    // Whether the driver was told to keep this order. A real driver cannot say, and is believed.
    bool ordered(Node earlier, Node later) const;

private:
    void record(test::Gpu& gpu, Node work, uint32_t family);

    sim::Driver* sim_ = nullptr;
    test::Buffer words_{};
    VkBuffer sparse_buffer_ = VK_NULL_HANDLE;
    std::map<Node, VkCommandBuffer> commands_;
    std::map<Node, VkSparseMemoryBind> binds_;
};

class Oracle {
public:
    Oracle(const Program& program, const Witness& witness);

    void begin(const Step& step);
    // The highest value that any thread has been shown, for a query that starts now.
    uint64_t shown(int timeline) const { return shown_[timeline]; }
    void counter_read(const Step& step, uint64_t shown_before, uint64_t value);
    void wait_ended(const Step& step, bool succeeded);
    void returned(const Step& step);
    void finished();

    void problem(const Step& step, const std::string& text);
    std::string problems() const;

private:
    std::string missing_from(const Nodes& past) const;  // empty if all of it has happened
    void show(int timeline, uint64_t value);

    const Program& program_;
    const Witness& witness_;
    std::vector<const Batch*> visible_;
    std::vector<std::atomic<bool>> begun_;
    std::vector<std::atomic<uint64_t>> shown_;
    mutable std::mutex mutex_;
    std::string problems_;
};

}  // namespace signalbox::random
