// Taking a stack does no harm, whatever is on it.
#include <sys/mman.h>
#include <ucontext.h>

#include <cstring>
#include <random>

#include "plugin.h"
#include "scenes.h"

using namespace signalbox::test;

namespace {

constexpr size_t page = 65536;  // The largest of any processor.

/// A stack of the program's own, between two pages that fault, whose entry has a made-up return address.
class Fiber {
public:
    static constexpr size_t size = 4 * page;

    Fiber()
        : memory_(static_cast<char*>(mmap(nullptr, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))) {
        mprotect(memory_ + page, size, PROT_READ | PROT_WRITE);
        std::memset(memory_ + page, unused, size);
    }
    Fiber(const Fiber&) = delete;
    Fiber& operator=(const Fiber&) = delete;
    ~Fiber() { munmap(memory_, size + 2 * page); }

    void run(uintptr_t return_address, uintptr_t frame_pointer, const std::function<void()>& body) {
        ucontext_t fiber;
        getcontext(&fiber);
        fiber.uc_stack = {.ss_sp = memory_ + page, .ss_flags = 0, .ss_size = size};
        fiber.uc_link = nullptr;
        makecontext(&fiber, enter, 0);
        job = {return_address, frame_pointer, &body, &caller_};
        swapcontext(&caller_, &fiber);
    }

    /// How many bytes of the stack have ever been used.
    size_t depth() const {
        const char* end = memory_ + page + size;
        return static_cast<size_t>(end - std::find_if(end - size, end, [](char byte) { return byte != unused; }));
    }

private:
    static constexpr char unused = 0x5a;

    static inline thread_local struct Job {
        uintptr_t return_address;
        uintptr_t frame_pointer;
        const std::function<void()>* body;
        ucontext_t* caller;
    } job;

    static void enter() {
        auto* record = static_cast<volatile uintptr_t*>(__builtin_frame_address(0));
        record[0] = job.frame_pointer;
        record[1] = job.return_address;
        (*job.body)();
        setcontext(job.caller);
    }

    char* memory_;
    ucontext_t caller_;
};

constexpr auto made_up = static_cast<uintptr_t>(0xdeaddeaddeaddead);

[[gnu::noinline]] Fence allocate_sync_object(Gpu& gpu) {
    return signalled_fence(gpu);
}
[[gnu::noinline]] Fence take_from_pool(Gpu& gpu) {
    return allocate_sync_object(gpu);
}
[[gnu::noinline]] Fence start_streaming(Gpu& gpu) {
    return take_from_pool(gpu);
}

// Each value of `path` has a stack of its own.
void descend(uint32_t path, int depth, const std::function<void()>& body) {
    if (depth == 0) return body();
    if (path % 2 == 0) return descend(path / 2, depth - 1, body);
    descend(path / 2, depth - 1, body);
}

}  // namespace

TEST_CASE("a job on a fiber creates objects, and is told of its mistakes with its stack") {
    Watched gpu(native_lavapipe, {.settings = {{"backtraces", GENERATE("false", "true")}}});
    Message message;

    Fiber().run(made_up, made_up, [&] {
        gpu.command_buffer(gpu.command_pool());
        message = message_about(gpu, start_streaming(gpu));
    });

    CHECK_FALSE(message.says("dead"));
    need_stacks();
    CHECK(contains(creation_in(message), "start_streaming at stacks_test.cpp:"));
}

TEST_CASE("a job on a fiber is reported when it stalls, and answers inspect") {
    const bool polls = GENERATE(true, false);
    CAPTURE(polls);
    Watched gpu(native_lavapipe);
    auto forgotten = gpu.fence("forgotten");
    Outcome state;

    const auto job = [&] {
        Fiber().run(made_up, made_up,
                    [&] { polls ? poll_until([&] { return forgotten.status() == VK_SUCCESS; }) : forgotten.wait(); });
        return VK_SUCCESS;
    };
    const Stall stall = gpu.stall(job, [&] {
        state = run({built_program("bin/signalbox"), "inspect", std::to_string(process_number())});
        gpu.queue().submit({.fence = forgotten});
    });

    CHECK(stall.id == "SIGNALBOX-stall-unsubmitted-fence");
    CHECK(contains(state.out, R"(for fence "forgotten")"));
}

TEST_CASE("a damaged frame ends a stack, wherever it points") {
    Gpu gpu({.driver = Driver::sim});
    void* generated_code = mmap(nullptr, page, PROT_READ | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    // Real code has real unwind rules, which then lead off the end of the fiber's stack.
    const std::vector<uintptr_t> places{0,
                                        made_up,
                                        reinterpret_cast<uintptr_t>(generated_code),
                                        reinterpret_cast<uintptr_t>(&gpu),
                                        reinterpret_cast<uintptr_t>(&vkCreateInstance),
                                        reinterpret_cast<uintptr_t>(&qsort),
                                        reinterpret_cast<uintptr_t>(&start_streaming)};
    std::mt19937 random(53);
    Fiber fiber;
    const auto anywhere = [&] { return places[random() % places.size()] + random() % 65536; };

    constexpr int walks = 5000;
    int created = 0;
    for (int walk = 0; walk < walks; ++walk) {
        fiber.run(anywhere(), anywhere() & ~uintptr_t{7}, [&] { gpu.destroy(gpu.fence()), ++created; });
    }

    CHECK(created == walks);
}

TEST_CASE("taking a stack needs little of the caller's") {
    const auto stack_used = [](Layers layers) {
        Gpu gpu({.layers = layers});
        const auto create = gpu.proc<PFN_vkCreateFence>("vkCreateFence");
        const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
        VkFence fence = VK_NULL_HANDLE;
        gpu.fence();  // The C library binds a function at its first call, with more stack than the layer needs.
        Fiber fiber;
        fiber.run(made_up, made_up, [&] { create(gpu.device(), &info, nullptr, &fence); });
        vkDestroyFence(gpu.device(), fence, nullptr);
        return fiber.depth();
    };

    CHECK(stack_used(Layers::signalbox) <= stack_used(Layers::none) + 4096);
}

TEST_CASE("an object is traced past the wrappers that created it") {
    need_stacks();
    Gpu gpu;

    const std::string creation = creation_in(message_about(gpu, start_streaming(gpu)));

    CAPTURE(creation);
    const size_t inner = creation.find("allocate_sync_object at stacks_test.cpp:");
    CHECK(inner < creation.find("take_from_pool at stacks_test.cpp:"));
    CHECK(contains(creation, "start_streaming at stacks_test.cpp:"));
}

TEST_CASE("a stack keeps its names after its library has gone, and another in its place gets its own") {
    need_stacks();
    Gpu gpu;
    std::vector<Fence> fences;
    for (const char* path : {FIRST_PLUGIN, SECOND_PLUGIN})
        Plugin(path).call_now([&] { fences.push_back(gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT)); });

    CHECK_SAYS(message_about(gpu, fences[0]), "call_from_first at plugin.cpp:");
    CHECK_SAYS(message_about(gpu, fences[1]), "call_from_second at plugin.cpp:");
}

TEST_CASE("with more distinct stacks than are kept, an object lacks its place and a finding still has its own") {
    need_stacks();
    Gpu gpu({.driver = Driver::sim});
    const auto create = gpu.proc<PFN_vkCreateEvent>("vkCreateEvent");
    const std::function<void()> create_and_destroy = [&] {
        const VkEventCreateInfo info{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
        VkEvent event = VK_NULL_HANDLE;
        create(gpu.device(), &info, nullptr, &event);
        vkDestroyEvent(gpu.device(), event, nullptr);
    };

    constexpr int depth = 19;
    for (uint32_t path = 0; path < 1U << depth; ++path) descend(path, depth, create_and_destroy);
    const Message message = message_about(gpu, start_streaming(gpu));

    CHECK(creation_in(message).ends_with(" is fence #1."));
    CHECK_SAYS(message, "message_about at scenes.h:");
}

TEST_CASE("a stack of hundreds of frames keeps its innermost ones") {
    need_stacks();
    Gpu gpu({.driver = Driver::sim});
    Message message;

    descend(0, 480, [&] { message = message_about(gpu, start_streaming(gpu)); });

    CHECK(contains(creation_in(message), "start_streaming at stacks_test.cpp:"));
}
