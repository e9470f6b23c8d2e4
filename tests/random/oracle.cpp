#include "oracle.h"

#include <algorithm>

#include "harness/threads.h"

namespace signalbox::random {
namespace {

VkBuffer create_sparse_buffer(test::Gpu& gpu) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                                  .size = Nodes().size() * sim::Driver::sparse_block,
                                  .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer = VK_NULL_HANDLE;
    test::must(vkCreateBuffer(gpu.device(), &info, nullptr, &buffer), "vkCreateBuffer");
    gpu.own(buffer, [device = gpu.device(), buffer] { vkDestroyBuffer(device, buffer, nullptr); });
    return buffer;
}

}  // namespace

Witness::Witness(test::Gpu& gpu, const Program& program) {
    if (gpu.instance().is_simulated()) {
        sim_ = &gpu.sim();
    } else {
        words_ = gpu.buffer(program.pasts.size());
    }
    for (const Step& step : program.steps) {
        for (const Batch& batch : step.batches) {
            if (!batch.visible) continue;
            if (step.entry != Entry::bind_sparse) {
                record(gpu, batch.work, gpu.queue(step.queue).family());
                continue;
            }
            if (sparse_buffer_ == VK_NULL_HANDLE) sparse_buffer_ = create_sparse_buffer(gpu);
            binds_[batch.work] = {batch.work * sim::Driver::sparse_block, sim::Driver::sparse_block};
        }
    }
}

void Witness::record(test::Gpu& gpu, Node work, uint32_t family) {
    const auto body = [&](VkCommandBuffer commands) {
        if (sim_ != nullptr) return sim_->mark(commands, work);
        vkCmdFillBuffer(commands, words_.handle, work * sizeof(uint32_t), sizeof(uint32_t), 1);
        const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                      VK_ACCESS_HOST_READ_BIT};
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0,
                             nullptr, 0, nullptr);
    };
    commands_[work] = gpu.record(body, family);
}

void Witness::attach(const Batch& batch, Entry entry, test::Batch& sent) const {
    if (!batch.visible) return;
    if (entry == Entry::bind_sparse) {
        sent.binds = {{sparse_buffer_, 1, &binds_.at(batch.work)}};
    } else {
        sent.commands = {commands_.at(batch.work)};
    }
}

bool Witness::has_run(Node work) const {
    return sim_ != nullptr ? sim_->has_run(work) : std::atomic_ref(words_.words[work]).load() != 0;
}

bool Witness::wait_for(Node work) const {
    return sim_ != nullptr ? sim_->wait_for_marker(work) : test::eventually([&] { return has_run(work); });
}

bool Witness::ordered(Node earlier, Node later) const {
    return sim_ == nullptr || sim_->ordered(earlier, later);
}

Oracle::Oracle(const Program& program, const Witness& witness)
    : program_(program), witness_(witness), begun_(program.steps.size()), shown_(program.semaphores.size()) {
    for (const Step& step : program.steps) {
        for (const Batch& batch : step.batches) {
            if (batch.visible) visible_.push_back(&batch);
        }
    }
}

std::string Oracle::missing_from(const Nodes& past) const {
    for (const Step& step : program_.steps) {
        if (past[step.begun] && !begun_[step.id]) return "s" + std::to_string(step.id) + " has not begun";
    }
    for (const Batch* batch : visible_) {
        if (past[batch->work] && !witness_.has_run(batch->work))
            return "w" + std::to_string(batch->work) + " has not run";
    }
    return "";
}

void Oracle::begin(const Step& step) {
    for (const Batch* batch : visible_) {
        if (batch->before[step.begun] && witness_.has_run(batch->work)) {
            problem(step, "w" + std::to_string(batch->work) + " ran before this call, which it depends on");
        }
    }
    begun_[step.id] = true;
}

void Oracle::show(int timeline, uint64_t value) {
    uint64_t seen = shown_[timeline];
    while (seen < value && !shown_[timeline].compare_exchange_weak(seen, value)) {
    }
}

void Oracle::counter_read(const Step& step, uint64_t shown_before, uint64_t value) {
    const int timeline = step.points[0].semaphore;
    const std::string read = "read " + std::to_string(value);
    uint64_t known = shown_before;
    Node source = none;
    for (const auto& signal : program_.semaphores[timeline].signals) {
        if (program_.pasts[step.begun][signal.node]) known = std::max(known, signal.value);
        if (signal.value == value) source = signal.node;
    }
    if (value < known) problem(step, read + ", but " + std::to_string(known) + " was known");
    if (source == none) return problem(step, read + ", which nothing signals");
    const std::string missing = missing_from(program_.pasts[source]);
    if (!missing.empty()) problem(step, read + ", but " + missing);
    show(timeline, value);
}

void Oracle::wait_ended(const Step& step, bool succeeded) {
    std::vector<Node> signals;
    for (const Point& point : step.points) {
        signals.push_back(program_.semaphores[point.semaphore].first_reaching(point.value));
        if (succeeded && !step.any) show(point.semaphore, point.value);
    }
    for (const FenceUse& use : step.fences) signals.push_back(use.signal);

    const auto needed = step.any ? 1 : std::ssize(signals);
    if (succeeded) {
        const auto possible = [&](Node signal) {
            return signal != none && missing_from(program_.pasts[signal]).empty();
        };
        if (std::count_if(signals.begin(), signals.end(), possible) < needed) problem(step, "succeeded too early");
    } else {
        const auto known = [&](Node signal) { return signal != none && program_.pasts[step.begun][signal]; };
        if (std::count_if(signals.begin(), signals.end(), known) >= needed) problem(step, "missed what was known");
    }
}

void Oracle::returned(const Step& step) {
    if (step.action != Action::queue_idle && step.action != Action::device_idle) return;
    const std::string missing = missing_from(program_.pasts[step.returned]);
    if (!missing.empty()) problem(step, "returned, but " + missing);
}

void Oracle::finished() {
    for (const Step& step : program_.steps) {
        for (const Batch& later : step.batches) {
            for (const Batch* earlier : visible_) {
                if (later.visible && later.before[earlier->work] && !witness_.ordered(earlier->work, later.work)) {
                    problem(step, "nothing in the driver orders w" + std::to_string(later.work) + " after w" +
                                      std::to_string(earlier->work));
                }
            }
        }
    }
}

void Oracle::problem(const Step& step, const std::string& text) {
    const std::lock_guard lock(mutex_);
    if (problems_.size() < 2000) problems_ += describe(program_, step) + "\n    " + text + "\n";
}

std::string Oracle::problems() const {
    const std::lock_guard lock(mutex_);
    return problems_;
}

}  // namespace signalbox::random
