// Order: when work is held, when it is released, and what is then ordered before it.
#include "harness/test.h"
#include "rig.h"

namespace signalbox::model_test {

TEST_CASE_METHOD(Rig, "work is ordered by its queue and by the signals that it waits for, and by nothing else") {
    Semaphore* upload = timeline();
    const auto earlier = submit({});
    const auto producer = submit({.signal = {{upload, 1}}});
    const auto later = submit({.signal = {{upload, 2}}});
    const auto consumer = submit({.queue = 1, .wait = {{upload, 1}}});
    const auto bystander = submit({.queue = 2});

    CHECK(ordered(earlier, producer));
    CHECK(ordered(producer, consumer));
    CHECK(ordered(earlier, consumer));
    CHECK_FALSE(ordered(later, consumer));
    CHECK_FALSE(ordered(consumer, later));
    CHECK_FALSE(ordered(producer, bystander));
}

TEST_CASE_METHOD(Rig, "held work is handed back once its signal is submitted, each after what it waits for") {
    Semaphore* first = timeline();
    Semaphore* second = timeline();
    const auto last = submit({.queue = 0, .wait = {{second, 1}}});
    const auto middle = submit({.queue = 1, .wait = {{first, 1}}, .signal = {{second, 1}}});
    const auto behind = submit({.queue = 1});
    REQUIRE(model.order.held_count() == 3);
    CHECK(release().empty());

    const auto producer = submit({.queue = 2, .signal = {{first, 1}}});

    CHECK(model.order.release_is_due());
    CHECK_FALSE(middle->ready);
    CHECK(release() == std::vector<const Operation*>{middle.get(), behind.get(), last.get()});
    CHECK_FALSE(model.order.release_is_due());
    CHECK(ordered(producer, last));
    CHECK_FALSE(ordered(behind, last));
}

TEST_CASE_METHOD(Rig, "a released operation has its clock before its signals take effect") {
    Semaphore* start = timeline();
    Semaphore* end = timeline();
    submit({.wait = {{start, 1}}, .signal = {{end, 5}}});
    const auto producer = submit({.queue = 1, .signal = {{start, 1}}});

    const Ref<Operation> released = model.order.next_released();

    REQUIRE(released.get() != nullptr);
    CHECK(ordered(producer, released));
    CHECK(end->promised() == 0);
    model.order.make_ready(*released);
    CHECK(end->promised() == 5);
}

TEST_CASE_METHOD(Rig, "a call that fails releases nothing, and gives its number and its signals back") {
    Semaphore* upload = timeline();
    Semaphore* drawn = binary();
    const auto waiter = submit({.queue = 1, .wait = {{upload, 1}}});
    submit({.signal = {{drawn}}});

    submit({.wait = {{drawn}}, .signal = {{upload, 1}}, .result = VK_ERROR_OUT_OF_HOST_MEMORY});

    CHECK(release().empty());
    CHECK(upload->promised() == 0);
    CHECK(drawn->unconsumed().size() == 1);
    CHECK(submit({.signal = {{upload, 1}}})->number == 2);
    CHECK(release() == std::vector<const Operation*>{waiter.get()});
}

TEST_CASE_METHOD(Rig, "a wait and a signal keep their stage masks, also while they are held") {
    const auto held = submit({.wait = {{timeline(), 1, VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT}},
                              .signal = {{binary(), 0, VK_PIPELINE_STAGE_2_COPY_BIT}}});

    CHECK(held->waits.at(0).stages == VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT);
    CHECK(held->signals.at(0).stages == VK_PIPELINE_STAGE_2_COPY_BIT);
}

}  // namespace signalbox::model_test
