// Scenarios about arguments: a well-formed call is the twin, and one change to it makes the wrong program.
#pragma once

#include <array>

#include "rules/scene.h"

namespace signalbox::test {

/// No flags type of 32 bits can ever have this one.
inline constexpr VkFlags impossible_bit = 0x80000000;

/// The arguments of a call. A derived type adds its own, and `operator()` to make the call. It has to be restorable by
/// assignment from a copy, whose pointers still lead into the original.
struct Call {
    explicit Call(Scene& scene) : s(&scene), device(scene.gpu.device()), queue(scene.q0) {}

    /// Tidies up after the call has reached the driver.
    void finish() {}

    /// The layer's own entry point: the loader's would crash on a bad device or queue before the layer saw it.
    template <class Function>
    Function proc(const char* name) const {
        return s->gpu.proc<Function>(name);
    }

    /// Puts a structure that is all zeros but for its type at the head of a chain.
    template <class Pointer>
    void chain(Pointer& next, VkStructureType type) {
        Blank& blank = blanks_.at(blanks_used_++);
        blank.type = type;
        blank.next = std::exchange(next, &blank);
    }

    Scene* s;
    VkDevice device;
    VkQueue queue;

private:
    struct Blank {
        VkStructureType type;
        const void* next;
        std::array<uint64_t, 8> members;
    };

    std::array<Blank, 2> blanks_{};
    size_t blanks_used_ = 0;
};

/// A call whose main argument points to one structure.
template <class Info>
struct InfoCall : Call {
    InfoCall(Scene& scene, VkStructureType type) : Call(scene), info{type} {}

    Info info;
    const Info* pointer = &info;
};

enum class Null { allowed, forbidden };

template <class Handle>
Handle as_handle(AnyHandle handle) {
    if constexpr (std::is_pointer_v<Handle>) {
        return reinterpret_cast<Handle>(static_cast<uintptr_t>(handle.bits));  // NOLINT(performance-no-int-to-ptr)
    } else {
        return handle.bits;
    }
}

/// Readable memory that no Vulkan call has given out.
template <class Handle>
Handle made_up() {
    static std::array<void*, 64> memory{};
    return as_handle<Handle>(memory.data());
}

template <class Arguments>
class Spoiler {
public:
    using Change = std::function<void(Arguments&)>;

    Spoiler(Table& table, std::string call, Needs needs = needs::nothing, std::function<void(Setup&)> configure = {})
        : table_(table), call_(std::move(call)), needs_(needs), configure_(std::move(configure)) {}

    void refused(const std::string& id, const std::string& what, Change change) {
        add(Effect::refused, id, what, std::move(change));
    }

    void goes_on(const std::string& id, const std::string& what, Change change) {
        add(Effect::goes_on, id, what, std::move(change));
    }

    Scenario& accepts(const std::string& what, Change change) {
        Scenario& scenario = table_.valid(call_ + " with " + what, needs_, [change](Scene& s) {
            Arguments call(s);
            change(call);
            SUSPECT(call());
            call.finish();
        });
        scenario.configure = configure_;
        return scenario;
    }

    void bad_device() {
        const std::string id = call_ + "-device-parameter";
        refused(id, "null", [](Arguments& call) { call.device = VK_NULL_HANDLE; });
        refused(id, "made up", [](Arguments& call) { call.device = made_up<VkDevice>(); });
    }

    void bad_queue() {
        const std::string id = call_ + "-queue-parameter";
        refused(id, "null", [](Arguments& call) { call.queue = VK_NULL_HANDLE; });
        refused(id, "made up", [](Arguments& call) { call.queue = made_up<VkQueue>(); });
    }

    void null_info(const std::string& parameter) {
        refused(call_ + "-" + parameter + "-parameter", "null", [](Arguments& call) { call.pointer = nullptr; });
    }

    /// The sType and pNext of the call's `info`, or of another of its structures.
    void bad_header(const std::string& structure) { bad_header(structure, &Arguments::info); }

    template <class Member>
    void bad_header(const std::string& structure, Member info) {
        constexpr auto misplaced = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO;
        constexpr auto newer = static_cast<VkStructureType>(1'001'999'000);
        goes_on(structure + "-sType-sType", "another type", [=](Arguments& call) { (call.*info).sType = misplaced; });
        goes_on(structure + "-pNext-pNext", "a structure that belongs elsewhere",
                [=](Arguments& call) { call.chain((call.*info).pNext, misplaced); });
        accepts("a newer structure on " + structure, [=](Arguments& call) {
            call.chain((call.*info).pNext, newer);
        }).tolerated = true;
    }

    void repeated_structure(const std::string& structure, VkStructureType type) {
        goes_on(structure + "-sType-unique", "a structure twice", [type](Arguments& call) {
            call.chain(call.info.pNext, type);
            call.chain(call.info.pNext, type);
        });
    }

    /// Every way for a semaphore or a fence not to be one of this device's. `slot` gives the argument.
    template <class Slot>
    void bad_handle(const std::string& id, const std::string& foreign_id, Null null, Slot slot) {
        using Handle = std::remove_reference_t<std::invoke_result_t<Slot, Arguments&>>;
        // On 32 bits the two are one type.
        const bool is_fence = id.find("emaphore") == std::string::npos;
        const auto make_like = [is_fence](Scene& s, Gpu& gpu, Handle good) {
            if (is_fence) return as_handle<Handle>(gpu.fence("stray"));
            const bool timeline = s.gpu.any_timeline({as_handle<VkSemaphore>(good)});
            return as_handle<Handle>(timeline ? gpu.timeline("stray") : gpu.binary("stray"));
        };
        const auto set = [slot](auto make) -> Change {
            return [=](Arguments& call) { slot(call) = make(*call.s, slot(call)); };
        };
        if (null == Null::forbidden) refused(id, "null", set([](Scene&, Handle) { return Handle{}; }));
        refused(id, "made up", set([](Scene&, Handle) { return made_up<Handle>(); }));
        refused(id, "destroyed", set([=](Scene& s, Handle good) {
                    const Handle handle = make_like(s, s.gpu, good);
                    s.gpu.destroy(handle);
                    return handle;
                }));
        refused(foreign_id, "another device's, for " + id.substr(id.find('-') + 1),
                set([=](Scene& s, Handle good) { return make_like(s, s.other_gpu(), good); }));
    }

private:
    void add(Effect effect, const std::string& id, const std::string& what, Change change) {
        Scenario& scenario = table_.add(effect, id, what, needs_, [change = std::move(change)](Scene& s) {
            Arguments call(s);
            const Arguments intact = call;
            if (s.wrong) change(call);
            SUSPECT(call());
            if (s.stopped) {
                // A call that was stopped has changed nothing, so the mended one is as good as the first.
                call = intact;
                call();
            }
            call.finish();
        });
        scenario.configure = configure_;
        scenario.repeats_twin = std::exchange(has_twin_, true);
    }

    Table& table_;
    std::string call_;
    Needs needs_;
    std::function<void(Setup&)> configure_;
    bool has_twin_ = false;
};

}  // namespace signalbox::test
