// Evidence: what each answer of the driver proves, and what it does not.
#include "harness/test.h"
#include "rig.h"

namespace signalbox::model_test {

TEST_CASE_METHOD(Rig, "a fence proves its batch, earlier ones and their producers, and nothing later") {
    Semaphore* drawn = binary();
    Fence* done = fence();
    const auto producer = submit({.queue = 1, .signal = {{drawn}}});
    const auto after_producer = submit({.queue = 1});
    const auto earlier = submit({.wait = {{drawn}}});
    const auto fenced = submit({.fence = done});
    const auto later = submit({});

    model.evidence.fence_signalled(*done);

    CHECK((finished(fenced) && finished(earlier) && finished(producer)));
    CHECK_FALSE(finished(later));
    CHECK_FALSE(finished(after_producer));
}

TEST_CASE_METHOD(Rig, "a timeline value proves the signals up to the first that reaches it") {
    Semaphore* frames = timeline();
    const auto two = submit({.signal = {{frames, 2}}});
    const auto four = submit({.signal = {{frames, 4}}});
    const auto six = submit({.signal = {{frames, 6}}});

    CHECK(model.evidence.value_reached(*frames, 3));

    CHECK((finished(two) && finished(four)));
    CHECK_FALSE(finished(six));
    CHECK(frames->known() == 4);
    CHECK_FALSE(model.evidence.value_reached(*frames, 7));
    CHECK_FALSE(finished(six));
}

TEST_CASE_METHOD(Rig, "an any-of wait proves only what its candidates have in common") {
    Semaphore* upload = timeline();
    const std::array fences{fence(), fence()};
    const auto common = submit({.signal = {{upload, 1}}});
    const auto left = submit({.queue = 1, .wait = {{upload, 1}}, .fence = fences[0]});
    const auto right = submit({.queue = 2, .wait = {{upload, 1}}, .fence = fences[1]});
    const std::array handles{handle_from_bits<VkFence>(fences[0]->object.handle),
                             handle_from_bits<VkFence>(fences[1]->object.handle)};

    model.evidence.any_signalled({.count = 2, .any = true, .fences = handles.data()});

    CHECK(finished(common));
    CHECK_FALSE(finished(left));
    CHECK_FALSE(finished(right));
}

TEST_CASE_METHOD(Rig, "an idle proves the calls of its queue that had returned when it began") {
    const auto before = submit({});
    const auto elsewhere = submit({.queue = 1});
    const uint64_t began = model.order.next_moment();
    const auto during = submit({});

    model.evidence.queue_idle(model.queues[0], began);

    CHECK(finished(before));
    CHECK_FALSE(finished(during));
    CHECK_FALSE(finished(elsewhere));
}

TEST_CASE_METHOD(Rig, "a sparse bind that passes a held submit proves nothing about that submit") {
    Fence* bound = fence();
    const auto held = submit({.wait = {{timeline(), 1}}});
    const auto bind = submit({.fence = bound, .call = Call::bind_sparse});

    model.evidence.fence_signalled(*bound);

    CHECK(finished(bind));
    CHECK_FALSE(finished(held));
}

TEST_CASE_METHOD(Rig, "an object's last uses are observed once every lane that used it has been") {
    CommandBuffer* buffer = recorded();
    const std::array fences{fence(), fence()};
    CHECK(model.is_surely_unused(*buffer));
    submit({.queue = 0, .fence = fences[0], .commands = buffer});
    submit({.queue = 2, .fence = fences[1], .commands = buffer});

    const size_t first = GENERATE(0, 1);
    model.evidence.fence_signalled(*fences.at(first));
    CHECK_FALSE(model.is_surely_unused(*buffer));
    model.evidence.fence_signalled(*fences.at(1 - first));
    CHECK(model.is_surely_unused(*buffer));
}

}  // namespace signalbox::model_test
