#include "runner.h"

#include <iostream>
#include <thread>

#include "excess.h"
#include "generator.h"
#include "harness/os/system.h"
#include "oracle.h"
#include "recorder.h"

namespace signalbox::random {
namespace {

using Clock = std::chrono::steady_clock;

class Runner {
public:
    Runner(const Program& program, test::Gpu& gpu, const RunOptions& options)
        : program_(program),
          gpu_(gpu),
          options_(options),
          witness_(gpu, program),
          oracle_(program, witness_),
          recorder_(gpu, program),
          semaphores_(program.semaphores.size()),
          fences_(program.fences.size()),
          returned_(program.steps.size()),
          running_(program.threads.size()) {
        if (program.presents) swapchain_.emplace(gpu.swapchain({.images = Generator::images}));
    }

    Outcome run() {
        if (options_.failing_call) gpu_.sim().fail_call("", *options_.failing_call);
        std::vector<std::thread> threads;
        for (size_t index = 0; index < running_.size(); ++index) threads.emplace_back([=, this] { run_thread(index); });
        // This thread joins, so that the layer does not take the others for workers of an idle program.
        const std::jthread guard([this] {
            std::unique_lock lock(mutex_);
            if (!ended_.wait_for(lock, 2 * test::patience, [&] { return finished_ == running_.size(); })) report_hang();
        });
        for (std::thread& thread : threads) thread.join();
        if (!stopped_) oracle_.finished();
        if (!stopped_ && options_.exact_waits) errors_ += excess_ordering(program_, gpu_.sim().batches());
        return {.problems = lost_ && options_.may_be_lost ? errors_ : errors_ + oracle_.problems(), .lost = lost_};
    }

private:
    [[noreturn]] void report_hang() {
        std::cerr << "HANG in " << options_.label << '\n' << program_ << errors_ << oracle_.problems();
        for (const Step* step : running_) {
            if (step != nullptr) std::cerr << "still in " << describe(program_, *step) << '\n';
        }
        for (const test::Message& message : gpu_.messages().take_all()) std::cerr << message << '\n';
        if (gpu_.instance().is_simulated()) std::cerr << gpu_.sim().violation_text();
        std::abort();
    }

    void run_thread(size_t index) {
        test::name_thread("t" + std::to_string(index));
        std::unique_lock lock(mutex_);
        for (const int id : program_.threads[index]) {
            const Step& step = program_.steps[id];
            for (const int other : step.after) changed_.wait(lock, [&] { return stopped_ || returned_[other]; });
            if (stopped_) break;
            running_[index] = &step;
            lock.unlock();
            const VkResult result = judge(step);
            lock.lock();
            running_[index] = nullptr;
            returned_[id] = true;
            stopped_ = stopped_ || result != VK_SUCCESS;
            lost_ = lost_ || result == VK_ERROR_DEVICE_LOST;
            changed_.notify_all();
        }
        ++finished_;
        ended_.notify_one();
    }

    // Anything but VK_SUCCESS stops the program.
    VkResult judge(const Step& step) {
        oracle_.begin(step);
        if (step.action == Action::acquire && step.mistake.empty()) gpu_.sim().script_acquire(VK_SUCCESS, step.image);
        const size_t rejected_before = test::Messages::rejected_on_this_thread();
        VkResult result = call(step);
        if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY && options_.failing_call) result = call(step);
        const bool rejected = test::Messages::rejected_on_this_thread() != rejected_before;
        if (rejected != !step.mistake.empty()) return error(step, rejected ? "was reported" : "was not reported");
        if (rejected) return VK_SUCCESS;
        if (result == VK_SUCCESS) oracle_.returned(step);
        const bool expected = result == VK_SUCCESS || (result == VK_ERROR_DEVICE_LOST && options_.may_be_lost);
        return expected ? result : error(step, "returned " + std::to_string(result));
    }

    VkResult error(const Step& step, const std::string& text) {
        const std::lock_guard lock(mutex_);
        errors_ += describe(program_, step) + "\n    " + text + "\n";
        return VK_ERROR_UNKNOWN;
    }

    VkResult call(const Step& step) {
        switch (step.action) {
            case Action::submit:
                return submit(step);
            case Action::present:
                return present(step);
            case Action::acquire:
                return acquire(step);
            case Action::host_signal:
                return semaphores_[step.points[0].semaphore].signal(step.points[0].value);
            case Action::wait_semaphores:
            case Action::wait_fences:
            case Action::read_counter:
            case Action::read_fence:
                return observe(step);
            case Action::queue_idle:
                return gpu_.queue(step.queue).wait_idle();
            case Action::device_idle:
                return gpu_.wait_idle();
            case Action::reset_fence:
                return fences_[step.fence].reset();
            case Action::watch_work:
                return witness_.wait_for(step.watched) ? VK_SUCCESS : VK_TIMEOUT;
            case Action::create_semaphore:
                return create([&] { create_semaphore(step.semaphore); });
            case Action::destroy_semaphore:
                semaphores_[step.semaphore].destroy();
                break;
            case Action::create_fence:
                return create([&] { create_fence(step.fence); });
            case Action::destroy_fence:
                fences_[step.fence].destroy();
                break;
            case Action::nothing:
                break;
            default:
                return use_recorder(step);
        }
        return VK_SUCCESS;
    }

    // The fixture throws when a creation fails, and only the injected fault can make one fail.
    static VkResult create(const std::function<void()>& attempt) try {
        attempt();
        return VK_SUCCESS;
    } catch (const std::runtime_error&) {
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }

    VkResult use_recorder(const Step& step) {
        VkResult result = VK_SUCCESS;
        const VkResult made = create([&] { result = recorder_.call(step); });
        return made == VK_SUCCESS ? result : made;
    }

    void create_semaphore(int index) {
        const SemaphoreInfo& info = program_.semaphores[index];
        semaphores_[index] = info.timeline ? gpu_.timeline(info.name, info.signals[0].value) : gpu_.binary(info.name);
    }

    void create_fence(int index) {
        const FenceInfo& info = program_.fences[index];
        fences_[index] = gpu_.fence(info.name, info.created_signalled ? VK_FENCE_CREATE_SIGNALED_BIT : 0);
    }

    VkFence fence_of(const Step& step) const {
        return step.fence == none ? VK_NULL_HANDLE : fences_[step.fence].handle();
    }

    std::vector<test::Point> points_of(const std::vector<Point>& points) const {
        std::vector<test::Point> result;
        result.reserve(points.size());
        for (const Point& point : points) result.emplace_back(semaphores_[point.semaphore], point.value, point.stages);
        return result;
    }

    VkResult submit(const Step& step) const {
        std::vector<test::Batch> batches;
        for (const Batch& batch : step.batches) {
            batches.push_back({.wait = points_of(batch.waits), .signal = points_of(batch.signals)});
            witness_.attach(batch, step.entry, batches.back());
            for (const int buffer : batch.buffers) batches.back().commands.push_back(recorder_.handle(buffer));
        }
        return gpu_.queue(step.queue).send_all(step.entry, batches, fence_of(step));
    }

    VkResult present(const Step& step) const {
        test::Present info{.swapchain = *swapchain_, .image = step.image, .fence = fence_of(step)};
        for (const Point& wait : step.batches[0].waits) info.wait.push_back(semaphores_[wait.semaphore]);
        return gpu_.queue(step.queue).present(info);
    }

    VkResult acquire(const Step& step) const {
        const test::Acquire info{step.semaphore == none ? VK_NULL_HANDLE : semaphores_[step.semaphore].handle(),
                                 fence_of(step)};
        return (step.second_form ? swapchain_->acquire2(info) : swapchain_->acquire(info)).result;
    }

    VkResult observe(const Step& step) {
        while (true) {
            const VkResult result = step.action == Action::read_counter ? read_counter(step) : wait(step);
            if (result < 0 || result == VK_SUCCESS || step.patience == Patience::block) return result;
            if (step.patience == Patience::glance) return VK_SUCCESS;
            std::this_thread::sleep_for(std::chrono::microseconds(20));
        }
    }

    VkResult read_counter(const Step& step) {
        const Point& point = step.points[0];
        const uint64_t shown = oracle_.shown(point.semaphore);
        uint64_t value = 0;
        if (const VkResult result = semaphores_[point.semaphore].query(value)) return result;
        oracle_.counter_read(step, shown, value);
        return value >= point.value ? VK_SUCCESS : VK_NOT_READY;
    }

    VkResult wait(const Step& step) {
        const auto start = Clock::now();
        const VkResult result = step.fences.empty() ? wait_semaphores(step) : wait_fences(step);
        const std::chrono::nanoseconds took = Clock::now() - start;
        if (result == VK_TIMEOUT && static_cast<uint64_t>(took.count()) < step.timeout) {
            oracle_.problem(step, "timed out after " + std::to_string(took.count()) + " ns");
        }
        if (result >= 0) oracle_.wait_ended(step, result == VK_SUCCESS);
        return result;
    }

    VkResult wait_semaphores(const Step& step) const {
        const auto points = points_of(step.points);
        return step.any ? gpu_.wait_any(points, step.timeout) : gpu_.wait_all(points, step.timeout);
    }

    VkResult wait_fences(const Step& step) const {
        if (step.action == Action::read_fence) return fences_[step.fences[0].fence].status();
        std::vector<VkFence> fences;
        fences.reserve(step.fences.size());
        for (const FenceUse& use : step.fences) fences.push_back(fences_[use.fence]);
        return step.any ? gpu_.wait_any_fence(fences, step.timeout) : gpu_.wait_all_fences(fences, step.timeout);
    }

    const Program& program_;
    test::Gpu& gpu_;
    const RunOptions& options_;
    const Witness witness_;
    Oracle oracle_;
    Recorder recorder_;
    std::vector<test::Semaphore> semaphores_;
    std::vector<test::Fence> fences_;
    std::optional<test::Swapchain> swapchain_;

    std::mutex mutex_;
    std::condition_variable changed_, ended_;
    std::vector<bool> returned_;
    std::vector<const Step*> running_;
    std::string errors_;
    size_t finished_ = 0;
    bool stopped_ = false, lost_ = false;
};

void collect(test::Instance& instance, Outcome& outcome) {
    for (test::Message& message : instance.messages().take_all()) outcome.messages.push_back(std::move(message));
    if (!instance.is_simulated()) return;
    for (const auto& [kind, text] : instance.sim().take_violations()) {
        outcome.problems.append("illegal driver call, ").append(kind).append(": ").append(text).append("\n");
    }
}

}  // namespace

Outcome run(const Program& program, const std::shared_ptr<test::Instance>& instance, const RunOptions& options) {
    Outcome outcome;
    {
        test::Gpu gpu(instance);
        outcome = Runner(program, gpu, options).run();
        collect(*instance, outcome);
        // A program that stopped half way may have left work that can never run.
        if (!outcome.problems.empty()) gpu.abandon();
    }
    if (outcome.problems.empty()) collect(*instance, outcome);
    return outcome;
}

}  // namespace signalbox::random
