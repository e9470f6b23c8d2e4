// Random streams of submits that mostly repeat, with mistakes, failures and host calls among them.
#include <array>
#include <random>

#include "random/seeds.h"
#include "transcript.h"

namespace signalbox::test {
namespace {

class Stream {
public:
    Stream(uint64_t seed, Repeats repeats) : random_(seed), gpu_(repeats, options_for(seed)) {
        for (size_t index = 0; index < timelines_.size(); ++index) create(index);
        change_form();
    }

    std::string play() {
        for (int step = 0; step < 40; ++step) {
            // Some runs outgrow the longest that the layer keeps.
            for (size_t count = below(one_in(100) ? 600 : 8); count > 0; --count) submit();
            (this->*interludes[below(interludes.size())])();
        }
        // The dump of pending work shows the model as it stands.
        gpu_.sim().lose_device();
        gpu_.note("last wait", timelines_[0].semaphore.wait(UINT64_MAX / 2, 0));
        gpu_.abandon();
        gpu_.instance().excuse_the_rest();
        return gpu_.transcript;
    }

private:
    struct Timeline {
        Semaphore semaphore;
        uint64_t highest = 0;  ///< Of the signals that were accepted.
    };

    static Options options_for(uint64_t seed) {
        Options options{.settings = {{"pedantic", seed % 2 == 0 ? "true" : "false"}}};
        if (seed % 16 == 1) options.sim.max_timeline_difference = 20;
        return options;
    }

    size_t below(size_t limit) { return random_() % limit; }
    bool one_in(size_t count) { return below(count) == 0; }
    Timeline& any_timeline() { return timelines_[below(timelines_.size())]; }
    uint64_t recent_value(const Timeline& timeline) { return timeline.highest - std::min(timeline.highest, below(12)); }
    void create(size_t index) { timelines_[index] = {gpu_.timeline("T" + std::to_string(index))}; }

    void change_form() {
        queue_ = one_in(3) ? 1 : 0;
        entry_ = one_in(3) ? Entry::submit2 : Entry::submit;
        waits_.resize(below(3));
        for (size_t& wait : waits_) wait = below(timelines_.size());
        signals_.resize(one_in(8) ? 0 : 1 + below(2));
        for (size_t& signal : signals_) signal = below(timelines_.size());
    }

    void submit() {
        Batch batch;
        std::string call = "submit";
        for (const size_t index : waits_) {
            const Timeline& timeline = timelines_[index];
            const uint64_t value = one_in(20) ? recent_value(timeline) : timeline.highest + (one_in(400) ? 1 : 0);
            batch.wait.emplace_back(timeline.semaphore, value);
            call += " wait T" + std::to_string(index) + "=" + std::to_string(value);
        }
        for (const size_t index : signals_) {
            const Timeline& timeline = timelines_[index];
            const uint64_t value = one_in(40) ? recent_value(timeline) : timeline.highest + 1 + below(3);
            batch.signal.emplace_back(timeline.semaphore, value);
            call += " signal T" + std::to_string(index) + "=" + std::to_string(value);
        }
        if (one_in(30)) gpu_.sim().fail_call(entry_ == Entry::submit ? "vkQueueSubmit" : "vkQueueSubmit2");
        const VkResult result = gpu_.note(call, gpu_.queue(queue_).send(entry_, batch));
        gpu_.sim().cancel_failure();
        for (size_t i = 0; result == VK_SUCCESS && i < signals_.size(); ++i)
            timelines_[signals_[i]].highest = std::max(timelines_[signals_[i]].highest, batch.signal[i].value);
    }

    // Each of these first lets the driver do all that it can, so that its answer does not depend on time.
    void wait() {
        const Timeline& first = any_timeline();
        const Timeline& second = any_timeline();
        std::vector<Point> points{{first.semaphore, recent_value(first)}};
        if (one_in(3)) points.emplace_back(second.semaphore, recent_value(second) + 1);
        gpu_.sim().wait_until_settled();
        gpu_.note("wait", one_in(4) ? gpu_.wait_any(points, 0) : gpu_.wait_all(points, 0));
    }

    void query() {
        gpu_.sim().wait_until_settled();
        gpu_.note("query gives " + std::to_string(any_timeline().semaphore.value()), VK_SUCCESS);
    }

    void idle() {
        // Only when every wait is met, or it would never return.
        gpu_.sim().wait_until_settled();
        const bool whole_device = one_in(2);
        if (!std::ranges::all_of(gpu_.sim().batches(), &sim::Batch::finished)) return;
        gpu_.note("idle", whole_device ? gpu_.wait_idle() : gpu_.queue(below(2)).wait_idle());
    }

    void signal() {
        Timeline& timeline = any_timeline();
        const uint64_t value = one_in(2) ? recent_value(timeline) : timeline.highest + 1;
        gpu_.sim().wait_until_settled();
        if (gpu_.note("signal", timeline.semaphore.signal(value)) == VK_SUCCESS)
            timeline.highest = std::max(timeline.highest, value);
    }

    void destroy() {
        if (one_in(2)) query();  // So that it is often allowed, or nearly.
        const size_t index = below(timelines_.size());
        const size_t rejected = Messages::rejected_on_this_thread();
        timelines_[index].semaphore.destroy();
        gpu_.note("destroy T" + std::to_string(index), VK_SUCCESS);
        if (Messages::rejected_on_this_thread() == rejected) create(index);
    }

    void label() {
        const std::string name = "pass " + std::to_string(below(100));
        const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name.c_str()};
        gpu_.proc<PFN_vkQueueInsertDebugUtilsLabelEXT>("vkQueueInsertDebugUtilsLabelEXT")(gpu_.queue(queue_), &label);
    }

    static constexpr std::array interludes{&Stream::change_form, &Stream::change_form, &Stream::wait, &Stream::wait,
                                           &Stream::wait,        &Stream::query,       &Stream::idle, &Stream::signal,
                                           &Stream::destroy,     &Stream::destroy,     &Stream::label};

    std::mt19937_64 random_;
    Transcribed gpu_;
    std::array<Timeline, 3> timelines_;
    size_t queue_ = 0;
    Entry entry_ = Entry::submit;
    std::vector<size_t> waits_;
    std::vector<size_t> signals_;
};

}  // namespace

TEST_CASE("random streams draw the same messages whether or not repeats are judged") {
    random::for_each_seed(200, [](uint64_t seed) -> std::string {
        const std::string noted = Stream(seed, Repeats::noted).play();
        const std::string judged = Stream(seed, Repeats::judged).play();
        if (noted == judged) return "";
        const auto same = static_cast<size_t>(std::ranges::mismatch(noted, judged).in1 - noted.begin());
        const size_t line = noted.rfind('\n', same) + 1;
        return noted.substr(0, line) + "--- noted:\n" + noted.substr(line, 600) + "\n--- judged:\n" +
               judged.substr(line, 600);
    });
}

}  // namespace signalbox::test
