#include "diagnosis/suspects.h"

#include "model/describe.h"
#include "os/thread_state.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

// The newest of one kind.
class Suspect {
public:
    explicit Suspect(const std::set<uint32_t>& working) : working_(working) {}

    template <class Describe>
    void consider(uint32_t thread, uint64_t recency, Describe describe_it) {
        if (thread == 0 || working_.contains(thread) || (thread_ != 0 && recency <= recency_)) return;
        thread_ = thread;
        recency_ = recency;
        action_ = describe_it;
    }

    void add_to(std::vector<std::string>& sentences) const {
        if (thread_ == 0) return;
        const char* now = is_thread_alive(thread_) ? "is now outside Vulkan" : "has ended";
        sentences.push_back(concat(describe_thread(thread_), ", which ", now, ", ", action_(), "."));
    }

private:
    const std::set<uint32_t>& working_;
    uint32_t thread_ = 0;
    uint64_t recency_ = 0;
    std::function<std::string()> action_;
};

}  // namespace

std::vector<std::string> describe_suspects(StallGraph& graph, const std::set<uint32_t>& working) {
    Suspect dropped_wait(working);
    Suspect unsubmitted(working);
    Suspect unpresented(working);
    for (Progress& progress : graph.devices()) {
        model_lock.assume_held();
        const Model& model = progress.model;
        const auto consider_wait = [&](const TimedOut& wait, const Object& object, bool has_value) {
            // A wait with no time at all is only a look.
            if (wait.timeout().value_or(0) == 0) return;
            dropped_wait.consider(wait.thread(), object.serial, [&object, has_value, value = wait.value()] {
                return concat("waited for ", with_kind(object), has_value ? concat(" to reach ", value) : "",
                              ", got VK_TIMEOUT, and has not waited for it again");
            });
        };
        model.fences.for_each([&](const Fence& fence) {
            model_lock.assume_held();
            if (fence.seen()) return;
            consider_wait(fence.timed_out, fence.object, false);
            if (!is_reset_and_unsubmitted(fence)) return;
            unsubmitted.consider(fence.reset_by().thread, fence.last_reset(), [&fence] {
                return concat("reset ", with_kind(fence.object), ", and nothing has submitted it since");
            });
        });
        model.semaphores.for_each([&](const Semaphore& timeline) {
            model_lock.assume_held();
            if (timeline.is_timeline() && timeline.known() < timeline.timed_out.value())
                consider_wait(timeline.timed_out, timeline.object, true);
        });
        model.swapchains.for_each([&](const Swapchain& swapchain) {
            model_lock.assume_held();
            for (uint32_t image = 0; image < swapchain.image_count(); ++image) {
                const Operation* acquire = swapchain.acquire_of(image);
                if (!acquire) continue;
                unpresented.consider(acquire->origin.thread, acquire->id, [&swapchain, image] {
                    return concat("acquired image ", image, " of ", with_kind(swapchain.object),
                                  ", and nothing has presented it");
                });
            }
        });
    }
    std::vector<std::string> sentences;
    for (const Suspect* suspect : {&dropped_wait, &unsubmitted, &unpresented}) suspect->add_to(sentences);
    return sentences;
}

}  // namespace signalbox::diagnosis
