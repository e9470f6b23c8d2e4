// The test's side of the simulated driver. Link `signalbox_sim`, make a Driver, point VK_ICD_FILENAMES at
// manifest_path() and create an instance as usual: the loader opens the library that the test already holds.
//
//     sim::Driver driver;
//     ... create a device, record driver.mark(commands, 1) ...
//     driver.hold_marker(1);
//     ... submit ...
//     REQUIRE(driver.wait_for_held_marker(1));   // the batch is now in the driver, and unfinished
//     driver.release_marker(1);
//     ... destroy everything ...
//     CHECK(driver.violations().empty());
//
// An instance belongs to the newest live Driver made on its thread, or else in the process. With none it gets default
// Options without recording, and violations go to stderr; SIGNALBOX_SIM_TIMELINES=1 then turns native timelines on.
// Every member may be called from any thread. Every wait_* member gives up and returns false after Options::patience.
#pragma once

#include <vulkan/vulkan_core.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "newer_vulkan.h"
#include "os/linkage.h"

namespace signalbox::sim {

struct Family {
    VkQueueFlags flags = 0;
    uint32_t queues = 1;
};

// What a lost device tells through VK_EXT_device_fault or VK_KHR_device_fault, if `extra_extensions` offers one.
struct Fault {
    std::string description;  // one of 256 bytes has no terminator
    std::vector<VkDeviceFaultAddressInfoEXT> addresses;
    std::vector<VkDeviceFaultVendorInfoEXT> vendor_codes;
    std::string binary;
    bool offers_binary = true;
    uint32_t overstated = 0;  // the first call counts so many more of everything than the second gives
    bool incomplete = false;
};

// Makes timestamps follow the steady clock, from an origin of their own.
struct GpuClock {
    float period = 1;
    uint32_t valid_bits = 64;
    uint64_t offset = 0;
};

// What some hardware drivers do, and software ones do not. See also Driver::end_hang, and Fault::addresses, which may
// have the type NONE as on older AMD GPUs.
struct Habits {
    // As on Adreno: a status query, or a wait of under a millisecond, lasts until a submitted fence's work has ended.
    bool status_query_blocks = false;
    // As in Mesa's runtime: a submit or a present lasts until the batch that signals each of its binary waits has
    // begun.
    bool submit_blocks_for_signal = false;
    // As on a tiler: what is inside a render pass runs once for binning, and then once more for each of these.
    // The device then has Qualcomm's vendor ID.
    uint32_t tiles = 0;
    // As on AMD: the GPU's writes stay in its cache until their batch ends, and a hang that ends in a reset loses them.
    // Device-coherent memory is spared. It is type 1, if `extra_extensions` has VK_AMD_device_coherent_memory.
    bool writes_stay_in_cache = false;
};

// How the kernel ends a hang.
enum class Recovery {
    reset,  // The rest of the hung batch's commands never run, nor do those of the batches behind it.
    soft,   // Only the hung command is ended, and the later ones run.
};

struct Options {
    // With 1.2 or later the core names exist, but the timeline feature still follows `timelines`.
    uint32_t api_version = VK_API_VERSION_1_1;
    std::vector<Family> families = {
        {VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT |
             VK_QUEUE_PROTECTED_BIT,
         4},
        {VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 2},
        {VK_QUEUE_TRANSFER_BIT, 2},
        {VK_QUEUE_SPARSE_BINDING_BIT, 1},  // takes no command buffers, and cannot present
    };
    bool timelines = false;      // native ones, exportable as opaque handles and D3D12 fences
    bool win32_sharing = false;  // Win32 handles and keyed mutexes; Windows always has them, and no fds
    uint64_t max_timeline_difference = UINT64_MAX;
    bool device_group = false;                    // two physical devices in one group
    bool low_latency = false;                     // VK_NV_low_latency and its second version; a sleep signals at once
    bool unsubmitted_fence_wait_returns = false;  // as lavapipe 20.3: VK_SUCCESS at once for a fence not given
    std::vector<std::string> hidden_extensions;   // device extensions to leave out
    std::vector<std::string> extra_extensions;    // device extensions to offer in name only
    // Those of fault reports, buffer markers, checkpoints and calibrated timestamps then work too.
    Fault fault;
    std::optional<GpuClock> clock;
    // Off: no batches(), markers() or ordered(), so memory stays flat and calls are cheap. Violations are still found.
    bool recording = true;
    // Sizes of structures that the driver does not know, so that it can keep their bytes. Otherwise it keeps the
    // header.
    std::map<VkStructureType, size_t> structure_sizes;
    std::optional<uint64_t> jitter;  // a seed: queues nap before batches, and between semaphores and fence
    std::chrono::milliseconds patience{10'000};
    Habits habits;
};

// One link of a pNext chain, as it was during the call.
struct Structure {
    VkStructureType type{};
    std::vector<std::byte> bytes;

    // Pointers inside are stale.
    template <typename T>
    const T& as() const {
        return *reinterpret_cast<const T*>(bytes.data());
    }
};

struct SemaphoreUse {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    uint64_t value = 0;  // 0 for a binary semaphore, unless its payload is a D3D12 fence
    VkPipelineStageFlags2 stages = 0;
    uint32_t device_index = 0;
};

struct Barrier {
    VkPipelineStageFlags2 source_stages = 0, destination_stages = 0;
    VkAccessFlags2 source_access = 0, destination_access = 0;  // of its global memory barriers
};

struct KeyedMutexUse {
    VkDeviceMemory memory = VK_NULL_HANDLE;
    uint64_t key = 0;
    uint32_t timeout = 0;  // of an acquire

    bool operator==(const KeyedMutexUse&) const = default;
};

enum class Entry { submit, submit2, bind_sparse, present };

// A batch as the driver was given it. A call with a fence and no batches is recorded as one empty batch.
struct Batch {
    Entry entry = Entry::submit;
    VkQueue queue = VK_NULL_HANDLE;
    uint64_t call = 0;  // the same for the batches of one call
    std::vector<SemaphoreUse> waits, signals;
    std::vector<VkCommandBuffer> command_buffers;
    std::vector<uint32_t> device_masks;  // one for each command buffer, when given
    std::vector<uint32_t> markers;       // in its command buffers, or of its sparse binds
    std::vector<Barrier> barriers;
    std::vector<VkSparseMemoryBind> binds;  // buffer binds, then opaque image binds
    std::vector<VkSparseImageMemoryBind> image_binds;
    std::vector<KeyedMutexUse> mutex_acquires, mutex_releases;
    std::vector<Structure> chain;
    bool is_protected = false;
    VkFence fence = VK_NULL_HANDLE;  // on the last batch of its call
    bool finished = false;
};

struct DeviceCreation {
    std::vector<std::string> extensions;
    std::vector<Structure> chain;  // without the loader's own structures
};

// The allocation callbacks given to a vkCreate* or vkDestroy* call, known by their pUserData.
struct AllocatorUse {
    std::string call;
    uint64_t handle = 0;
    bool given = false;
    void* user_data = nullptr;
};

struct Violation {
    // One of: wait-without-signal, double-signal, unsynchronised, in-use, bad-handle, unsupported, bad-value,
    // fence-state, command-buffer-state, query-state, swapchain-state, allocator, leak.
    std::string kind;
    std::string text;
};

// Each queue has two threads, so sparse binds finish out of order with submits and presents.
enum class Lane { submits, sparse };

struct World;

class SIGNALBOX_SIM_API Driver {
public:
    explicit Driver(Options options = {});
    ~Driver();
    Driver(const Driver&) = delete;
    Driver& operator=(const Driver&) = delete;

    // Recording into a command buffer. These count as transfer work, and run on the queue's thread with no lock held.
    // The driver also runs vkCmdFillBuffer, vkCmdUpdateBuffer, vkCmdCopyBuffer, secondaries, events and queries.
    void mark(VkCommandBuffer commands, uint32_t marker);
    void call_back(VkCommandBuffer commands, std::function<void()> callback);
    // A sparse buffer bind is a marker too: its number is resourceOffset / sparse_block, unless that is 0.
    static constexpr VkDeviceSize sparse_block = 4096;

    // Stepping. A paused lane starts no new batch. Markers are steadier than steps, as a layer adds batches of its own.
    void pause(VkQueue queue, Lane lane = Lane::submits);
    void resume(VkQueue queue, Lane lane = Lane::submits);
    bool step(VkQueue queue, Lane lane = Lane::submits);  // lets one batch go, and waits for it to finish
    // A queue stops just before this marker, once it has run `passes` times.
    void hold_marker(uint32_t marker, uint32_t passes = 0);
    void release_marker(uint32_t marker);
    void hold_fences(VkQueue queue, bool hold = true);  // stop between a batch's semaphores and its fence
    void release_all();                                 // undoes every pause and hold

    // Presentation. Images come back in the order in which they were presented, unless scripted.
    void script_acquire(VkResult result, std::optional<uint32_t> image = {});  // queued, one for each acquire
    void script_present(VkResult result);                                      // queued, one for each swapchain
    void hold_acquires(bool hold = true);  // acquires return, but their semaphores and fences stay pending
    void hold_presents(bool hold = true);  // presents wait, but their fences, ids and images are not given back
    void fire_display_events();            // signals the fences of vkRegister{Device,Display}EventEXT
    VkDisplayKHR display() const;

    // Faults. The Nth call from now (from 1) of that name returns `result` and changes nothing. Names have no KHR or
    // EXT suffix where a core name exists. An empty name counts every device-level call that may run out of memory.
    void fail_call(std::string_view name, uint64_t nth = 1, VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY);
    std::optional<std::string> failed_call() const;  // the name, once the last fail_call() has struck
    void cancel_failure();
    void script_counter(uint64_t value);  // the next query of a native timeline gives this, whatever its value
    void lose_device();                   // every live device; pending work is dropped
    // As RADV's kernel does, for a queue that is stopped at a held marker or an unset event: its semaphores and fences
    // signal as if all were well, waits and status queries succeed, and only the next submit or present loses the
    // device. False if the queue does not come to such a stop.
    bool end_hang(VkQueue queue, Recovery recovery = Recovery::reset);
    // Runs on the caller's thread at the start of each counted call, with no lock held. It may block. Null removes it.
    void on_call(std::function<void(std::string_view name)> hook);

    // Driver states as events.
    bool wait_for_marker(uint32_t marker);  // it has run
    bool wait_for_held_marker(uint32_t marker);
    bool wait_for_batches(VkQueue queue, uint64_t given);        // in all, since the device was created
    bool wait_for_calls(std::string_view name, uint64_t count);  // begun, in all
    bool wait_for_blocked_threads(size_t count);                 // at least so many, in the driver's waits and idles
    bool wait_until_settled();                                   // no lane can go on without another call or a release
    bool wait_until(const std::function<bool()>& condition);     // checked whenever the driver's state changes

    // What the driver was given, and what it did.
    std::vector<Batch> batches(VkQueue queue = VK_NULL_HANDLE) const;  // in the order given; null for all queues
    std::vector<uint32_t> markers() const;                             // in the order run
    bool has_run(uint32_t marker) const;
    // Whether barriers, semaphores or the host's waits made `later` wait for `earlier`. Both must have run. Merely
    // following it on one queue is not enough, although this driver happens to run a lane in order.
    bool ordered(uint32_t earlier, uint32_t later) const;
    DeviceCreation device_creation() const;  // the newest
    std::vector<AllocatorUse> allocator_uses() const;
    std::string object_name(uint64_t handle) const;    // from debug utils or debug marker
    uint64_t calls(std::string_view name = {}) const;  // empty: all that are counted, which is every device-level call
    size_t live(VkObjectType type) const;
    size_t blocked_threads() const;

    std::vector<Violation> violations() const;  // leaks appear at vkDestroyDevice
    std::vector<Violation> take_violations();   // and forget them, for tests that provoke one
    std::string violation_text() const;         // one a line; empty when there is none

private:
    std::shared_ptr<World> world_;
};

// A fence that Direct3D made and signals, unseen by any layer. Its handle may be imported until it is destroyed.
class SIGNALBOX_SIM_API D3d12Fence {
public:
    D3d12Fence();
    ~D3d12Fence();
    D3d12Fence(const D3d12Fence&) = delete;
    D3d12Fence& operator=(const D3d12Fence&) = delete;

    void* handle() const { return handle_; }
    void signal(uint64_t value) const;
    uint64_t value() const;

private:
    void* handle_ = nullptr;
};

// For exported NT handles, which on Linux hold a file descriptor.
SIGNALBOX_SIM_API void* duplicate_nt_handle(void* handle);
SIGNALBOX_SIM_API void close_nt_handle(void* handle);
// For exported fds, so that their tests compile on every system.
SIGNALBOX_SIM_API bool has_fds();
SIGNALBOX_SIM_API int duplicate_fd(int fd);
SIGNALBOX_SIM_API void close_fd(int fd);
SIGNALBOX_SIM_API bool turns_readable(int fd, int milliseconds);

// The driver's manifest in the build tree. CMake has it as the SIGNALBOX_SIM_MANIFEST property of `signalbox_sim`.
SIGNALBOX_SIM_API const char* manifest_path();

}  // namespace signalbox::sim
