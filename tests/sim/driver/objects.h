// The objects that a device makes. Work holds them by shared pointer, so destroying one early is reported, not fatal.
#pragma once

#include <vulkan/vk_icd.h>

#include <algorithm>
#include <deque>
#include <type_traits>

#include "control.h"

namespace signalbox::sim {

template <typename Handle>
uint64_t bits(Handle handle) {
    if constexpr (std::is_pointer_v<Handle>) {
        return reinterpret_cast<uintptr_t>(handle);
    } else {
        return handle;
    }
}

template <typename Handle>
Handle from_bits(uint64_t value) {
    if constexpr (std::is_pointer_v<Handle>) {
        return reinterpret_cast<Handle>(static_cast<uintptr_t>(value));
    } else {
        return value;
    }
}

// What a dispatchable handle points to.
template <typename T>
struct Dispatchable {
    VK_LOADER_DATA loader{ICD_LOADER_MAGIC};
    T* object;

    explicit Dispatchable(T* owner) : object(owner) {}
    bool has_loader_data() const { return loader.loaderMagic != ICD_LOADER_MAGIC; }
    static T& of(void* handle) { return *static_cast<Dispatchable*>(handle)->object; }
};

// The markers known to have run before some point, by their place in the order of running.
class Past {
public:
    void add(size_t run) {
        words_.resize(std::max(words_.size(), run / 64 + 1));
        words_[run / 64] |= uint64_t{1} << run % 64;
    }
    void merge(const Past& other) {
        words_.resize(std::max(words_.size(), other.words_.size()));
        for (size_t i = 0; i < other.words_.size(); ++i) words_[i] |= other.words_[i];
    }
    bool has(size_t run) const { return run / 64 < words_.size() && (words_[run / 64] >> run % 64 & 1) != 0; }

private:
    std::vector<uint64_t> words_;
};

// One signal operation of a binary semaphore or a fence.
struct Signal {
    bool done = false;
    bool waited = false;
    bool batch_is_waiting = false;  // a batch makes it, and has not begun
    int sync_fd_peer = -1;          // closing it makes an exported sync fd readable
    Past past;

    void complete(const Past& before);
};
using SignalPtr = std::shared_ptr<Signal>;

// The state that exports and imports share.
struct Payload {
    std::vector<SignalPtr> signals;  // given and not yet claimed by a wait or a reset, oldest first
    SignalPtr last_run;              // of a binary semaphore
    uint64_t value = 0;              // of a timeline, like the rest
    std::deque<uint64_t> pending_values;
    std::map<uint64_t, Past> history;
    bool is_d3d12_fence = false;  // it has values in a binary semaphore too

    void raise(uint64_t to, const Past& before, bool recording);
    Past past_at(uint64_t reached) const;
};

struct Object {
    VkObjectType type = VK_OBJECT_TYPE_UNKNOWN;
    uint64_t handle = 0;
    uint32_t uses = 0;      // by unfinished work
    uint64_t version = 0;   // rises with whatever makes the command buffers that recorded it invalid
    bool implicit = false;  // goes with its parent, so it cannot leak
    std::optional<VkAllocationCallbacks> allocator;
    void* allocation = nullptr;
    std::map<uint64_t, uint64_t> private_data;
};

struct SyncObject : Object {
    std::shared_ptr<Payload> permanent = std::make_shared<Payload>(), temporary;
    VkFlags exportable = 0;
    std::wstring name;  // that an export gives it

    const std::shared_ptr<Payload>& payload() const { return temporary ? temporary : permanent; }
};

struct Semaphore : SyncObject {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_SEMAPHORE;
    bool timeline = false;

    bool has_values() const { return timeline || payload()->is_d3d12_fence; }
};

struct Fence : SyncObject {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_FENCE;
    SignalPtr submitted;

    bool given() const { return !payload()->signals.empty(); }
    bool signalled() const { return given() && payload()->signals.front()->done; }
    bool pending() const { return submitted && !submitted->done; }
};

struct Event : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_EVENT;
    bool set = false;
};

struct Memory : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_DEVICE_MEMORY;
    std::vector<std::byte> bytes;
    bool device_coherent = false;
};

struct Buffer : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_BUFFER;
    VkDeviceSize size = 0, offset = 0;
    std::shared_ptr<Memory> memory;
};

struct Image : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_IMAGE;
};

struct PrivateDataSlot : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_PRIVATE_DATA_SLOT;
};

struct Query {
    enum class State { undefined, reset, active, available };

    State state = State::undefined;
    uint64_t value = 0;
    uint32_t pending = 0;  // submitted commands that have yet to run
};

enum class QueryChange { reset, begin, end, timestamp };

struct QueryPool : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_QUERY_POOL;
    VkQueryType kind{};
    std::vector<std::shared_ptr<Query>> queries;
};

struct Command {
    std::optional<uint32_t> marker;
    std::optional<Barrier> barrier;
    std::function<void()> action;
    bool cached = false;  // the action is a write that shows only when its batch ends
    std::shared_ptr<Event> event;
    std::optional<bool> event_state;  // to give the event; with none, the command waits for it
    std::vector<std::shared_ptr<Query>> queries;
    QueryChange query_change{};
    std::optional<const void*> checkpoint;
};
using Commands = std::vector<Command>;

struct CommandPool : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_COMMAND_POOL;
    uint32_t family = 0;
    VkCommandPoolCreateFlags flags = 0;
    std::vector<VkCommandBuffer> buffers;
};

struct Device;

struct CommandBuffer : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_COMMAND_BUFFER;
    enum class State { initial, recording, executable, spent };
    struct Dependency {
        std::shared_ptr<Object> object;
        uint64_t version;
    };

    Dispatchable<CommandBuffer> dispatch{this};
    Device* device = nullptr;
    std::shared_ptr<CommandPool> pool;
    bool secondary = false;
    State state = State::initial;
    VkCommandBufferUsageFlags usage = 0;
    bool in_render_pass = false;
    size_t render_pass_start = 0;  // in `commands`
    std::shared_ptr<Commands> commands;
    std::vector<Dependency> dependencies;  // the events, query pools and secondaries that it recorded
};

struct Swapchain : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_SWAPCHAIN_KHR;
    std::vector<VkImage> images;
    std::deque<uint32_t> unacquired;
    std::vector<SignalPtr> last_present;  // of each image; done once it may be reused
    VkSwapchainCreateFlagsKHR flags = 0;
    bool shared = false, retired = false;
    uint64_t shown_id = 0;
};

}  // namespace signalbox::sim
