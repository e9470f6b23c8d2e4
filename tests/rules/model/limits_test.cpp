// The model's fixed sizes that no driver here can reach, each at ten times its value.
#include "harness/test.h"
#include "model/exports.h"
#include "rig.h"

namespace signalbox::model_test {

TEST_CASE_METHOD(Rig, "a chain of 2,560 binds that passed held work is proved to its start") {
    Semaphore* chain = timeline();
    const auto held = submit({.wait = {{timeline(), 1}}});
    std::vector<Ref<Operation>> binds;
    for (uint64_t value = 0; value < 2560; ++value)
        binds.push_back(submit({.wait = {{chain, value}}, .signal = {{chain, value + 1}}, .call = Call::bind_sparse}));

    model.evidence.value_reached(*chain, 2559);

    CHECK(std::all_of(binds.begin(), binds.end() - 1, [&](const auto& bind) { return finished(bind); }));
    CHECK_FALSE(finished(binds.back()));
    CHECK_FALSE(finished(held));
}

TEST_CASE_METHOD(Rig, "an idle proves its work although 10,240 submits came while it lasted") {
    const auto before = submit({});
    const uint64_t began = model.order.next_moment();
    Ref<Operation> last;
    for (size_t i = 0; i < 10 * remembered_operations; ++i) last = submit({});

    model.evidence.queue_idle(model.queues[0], began);

    CHECK(finished(before));
    CHECK_FALSE(finished(last));
}

TEST_CASE_METHOD(Rig, "an event that is set 160 secondaries deep is in use, and is known to be set") {
    Event* event = create(model.events);
    CommandBuffer* buffer = recorded([&](CommandBuffer& innermost) {
        innermost.add({Command::Kind::set_event, event->object.handle, event->object.serial});
    });
    for (int depth = 0; depth < 160; ++depth) buffer = recorded([&](CommandBuffer& outer) { outer.execute(*buffer); });

    submit({.commands = buffer});

    CHECK_FALSE(model.is_surely_unused(*event));
    CHECK(event->awaits(VK_EVENT_SET));
}

TEST_CASE_METHOD(Rig, "a present of image 10,240 needs no proof, since its acquire is not kept") {
    Swapchain* swapchain =
        create(model.swapchains, [](Swapchain& added) { added.start({.minImageCount = 10241}, {}); });
    const auto handle = handle_from_bits<VkSwapchainKHR>(swapchain->object.handle);
    const uint32_t image = GENERATE(1023, 10240);
    const Acquisition acquisition{Call::acquire, handle};
    record_acquire(model, *prepare_acquire(model, acquisition, {}), acquisition, image);
    CHECK_FALSE(swapchain->is_drained());

    const auto present = submit({.call = Call::present});
    record_present(model, *present, {.swapchainCount = 1, .pSwapchains = &handle, .pImageIndices = &image}, VK_SUCCESS);

    CHECK(finished(present) == (image == 10240));
}

TEST_CASE_METHOD(Rig, "a wait for any of 640 present IDs proves that present") {
    Swapchain* swapchain = create(model.swapchains, [](Swapchain& added) { added.start({}, {}); });
    const Acquisition acquisition{Call::acquire, handle_from_bits<VkSwapchainKHR>(swapchain->object.handle)};
    record_acquire(model, *prepare_acquire(model, acquisition, {}), acquisition, 0);
    std::vector<Ref<Operation>> presents;
    for (uint64_t id = 1; id <= 640; ++id)
        swapchain->present(*presents.emplace_back(submit({.call = Call::present})), 0, id);

    const size_t id = GENERATE(1, 639);
    model.evidence.operation_finished(*swapchain->present_reaching(id), false);

    CHECK(finished(presents[id - 1]));
    CHECK_FALSE(finished(presents.back()));
}

TEST_CASE_METHOD(Rig, "a wait for any of 640 values of a D3D12 fence is ordered after its signal") {
    D3d12Signals signals;
    std::vector<Ref<Operation>> signallers;
    for (uint64_t value = 1; value <= 640; ++value) signals.add(*signallers.emplace_back(submit({})), value);

    CHECK(ordered(signallers.front(), signals.first_reaching(1)));
    CHECK(signals.first_reaching(639) == signallers[638].get());
    CHECK(signals.first_reaching(641) == nullptr);
}

TEST_CASE_METHOD(Rig, "of 320 exports, an old one has no exporter rather than a wrong one") {
    std::vector<Semaphore*> exporters;
    for (int number = 0; number < 320; ++number) {
        exporters.push_back(binary());
        exporters.back()->open();
        remember_export(*exporters.back(), {ExternalHandle::Kind::kmt, number}, {});
    }

    CHECK_FALSE(find_exporter({ExternalHandle::Kind::kmt, 0}).has_value());
    CHECK(find_exporter({ExternalHandle::Kind::kmt, 300}).value_or(Exporter()).object.handle ==
          exporters[300]->object.handle);
}

TEST_CASE_METHOD(Rig, "of 2,560 destroyed objects, each is remembered rightly or not at all") {
    std::vector<uint64_t> handles;
    for (uint32_t thread = 1; thread <= 10 * ObjectShard::most_graves; ++thread) {
        Fence* created = fence();
        handles.push_back(created->object.handle);
        model.fences.remove(handles.back(), *created, {thread});
    }

    size_t remembered = 0;
    for (size_t i = 0; i < handles.size(); ++i) {
        const MissingObject grave = model.catalogue.grave_of(VK_OBJECT_TYPE_FENCE, handles[i]);
        if (grave.kind == MissingObject::Kind::unknown && i + 256 < handles.size()) continue;
        if (grave.destroyer.thread != i + 1) FAIL("object " << i << " has a wrong grave, or none");
        ++remembered;
    }
    CHECK(remembered == ObjectShard::most_graves);
}

TEST_CASE_METHOD(Rig, "with 640 queue labels open, work gets the innermost label or none") {
    Queue& queue = model.queues[0];
    for (int depth = 0; depth < 640; ++depth) queue.begin_label(std::make_shared<std::string>(std::to_string(depth)));

    for (int depth = 639; depth >= 0; --depth, queue.end_label()) {
        const std::string label = queue.label() ? *queue.label() : "none";
        if (label != std::to_string(depth) && (label != "none" || depth >= 640 - 64)) FAIL(depth << " has " << label);
    }
    CHECK(queue.label() == nullptr);
}

TEST_CASE_METHOD(Rig, "a buffer keeps all of 2,560 commands, and its record keeps none for the next buffer") {
    const auto count = [](const CommandBuffer& buffer) {
        size_t commands = 0;
        buffer.for_each_command([&](const Command&) { ++commands; });
        return commands;
    };
    CommandBuffer* buffer = recorded([](CommandBuffer& into) {
        for (int i = 0; i < 2560; ++i) into.add({Command::Kind::set_event, 1, 1});
    });
    CHECK(count(*buffer) == 2560);

    const uint64_t handle = buffer->object.handle;
    model.command_buffers.remove(handle, *buffer, {});
    model.catalogue.unlink_removed();
    CommandBuffer& next = model.command_buffers.add(handle, false, {}, [](CommandBuffer&) {});
    next.set_state(CommandBuffer::State::executable);

    CHECK(&next == buffer);
    CHECK(count(next) == 0);
}

}  // namespace signalbox::model_test
