// A submit that finishes says nothing of a sparse bind before it, nor of the work that the bind waits for.
#include "sharing/win32.h"
#include "watched.h"

using namespace signalbox::test;

namespace {

enum class Obstacle { event, outside_signal, missing_signal, missing_signal_while_sharing, endless_work };

/// Queue 1 has a batch that cannot finish, and that signals `uploaded`.
class StuckUpload {
public:
    StuckUpload(Watched& gpu, Obstacle obstacle) : uploaded(gpu.timeline("uploaded")) {
        Batch batch{.signal = {{uploaded, 1}}};
        if (obstacle == Obstacle::event) {
            const Gate gate = gpu.gate();
            batch.commands = {gate};
            release = [gate] { gate.open(); };
            id = "SIGNALBOX-stall-event";
        } else if (obstacle == Obstacle::outside_signal) {
            batch.wait = {{holding(gpu, fence_), 1}};
            release = [this] { fence_.signal(1); };
            id = "SIGNALBOX-stall-outside-signal";
        } else if (obstacle == Obstacle::endless_work) {
            batch.commands = {gpu.endless("upload")};
            release = [&gpu] { gpu.sim().release_all(); };
            id = "SIGNALBOX-stall-driver";
        } else {
            if (obstacle == Obstacle::missing_signal_while_sharing)
                import_win32(gpu, gpu.timeline(), d3d12_fence, {fence_.handle()});
            const Semaphore disk = gpu.timeline("disk");
            batch.wait = {{disk, 1}};
            release = [disk] { disk.signal(1); };
            id = "SIGNALBOX-stall-missing-signal";
        }
        submit_d3d12(gpu.queue(1), batch);
    }

    Semaphore uploaded;
    std::function<void()> release;
    std::string id;

private:
    signalbox::sim::D3d12Fence fence_;
};

void pass_the_bind(Watched& gpu) {
    auto passed = gpu.fence();
    gpu.queue().submit({.commands = {gpu.work()}, .fence = passed});
    REQUIRE(passed.wait() == VK_SUCCESS);
}

}  // namespace

TEST_CASE("what a sparse bind waits for is found after a submit has passed the bind") {
    const Obstacle obstacle = GENERATE(Obstacle::event, Obstacle::outside_signal, Obstacle::missing_signal,
                                       Obstacle::missing_signal_while_sharing, Obstacle::endless_work);
    const Call call = GENERATE(blocking_calls());
    CAPTURE(obstacle, call);
    Watched gpu(native_sim, with_driver_stalls(with_win32_sharing()));
    const StuckUpload upload(gpu, obstacle);
    auto bound = gpu.timeline("bound");
    auto done = gpu.fence("done");

    gpu.queue().bind_sparse({.wait = {{upload.uploaded, 1}}, .signal = {{bound, 1}}, .fence = done});
    pass_the_bind(gpu);
    const Stall stall = gpu.stall([&] { return gpu.block_in(call, {bound, 1}, done); }, upload.release);

    CHECK(stall.id == upload.id);
    CHECK_SAYS(stall, R"(queue "q1" submit #1)");
}

TEST_CASE("a passed sparse bind that itself waits for the outside is found") {
    Watched gpu(native_sim, with_driver_stalls(with_win32_sharing()));
    const signalbox::sim::D3d12Fence fence;
    auto shared = gpu.timeline("shared");
    import_win32(gpu, shared, d3d12_fence, {fence.handle()});

    gpu.queue().bind_sparse({.wait = {{shared, 1}}});
    pass_the_bind(gpu);
    const Stall stall = gpu.stall([&] { return gpu.queue().wait_idle(); }, [&] { fence.signal(1); });

    CHECK(stall.id == "SIGNALBOX-stall-outside-signal");
    CHECK(stall.graph.roots() == Names{"shared >= 1"});
}

TEST_CASE("what holds a passed sparse bind up is not blamed for the submits behind it") {
    const Obstacle obstacle = GENERATE(Obstacle::event, Obstacle::outside_signal);
    CAPTURE(obstacle);
    Watched gpu(native_sim, with_driver_stalls(with_win32_sharing()));
    const StuckUpload upload(gpu, obstacle);
    auto done = gpu.fence("done");

    gpu.queue().bind_sparse({.wait = {{upload.uploaded, 1}}, .fence = gpu.fence()});
    pass_the_bind(gpu);
    gpu.queue().submit({.commands = {gpu.endless("draw")}, .fence = done});
    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });
    upload.release();

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_SAYS(stall, R"("draw")");
}
