// The emulation's view of the application's semaphores and fences, and the markers that tell it of progress.
#pragma once

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <condition_variable>
#include <vector>

#include "emulation/recycler.h"
#include "support/pool.h"
#include "support/ring.h"

namespace signalbox::emulation {

struct Marker;
struct Queue;
struct Track;

// An intrusive list of blocked threads. Its nodes live on their stacks, so that a wait allocates nothing.
class Sleepers {
public:
    struct Node {
        std::condition_variable* alarm;
        uint64_t value;
        Node* next;
        Node** link;  // The pointer that leads here.
    };

    void add(Node& node) {
        node.next = first_;
        node.link = &first_;
        if (first_) first_->link = &node.next;
        first_ = &node;
    }
    static void remove(Node& node) {
        *node.link = node.next;
        if (node.next) node.next->link = node.link;
    }
    void wake(uint64_t value) const {
        for (const Node* node = first_; node; node = node->next) {
            if (node->value <= value) node->alarm->notify_one();
        }
    }

private:
    Node* first_ = nullptr;
};

struct alignas(64) Semaphore : Pooled<Semaphore> {
    struct Signal {
        uint64_t value = 0;
        Marker* marker = nullptr;  // Retiring it removes this entry.
    };

    // Sequentially consistent, as is `interest`: a signaller stores one and loads the other, a waiter the reverse.
    void raise_counter(uint64_t value) {
        uint64_t current = counter.load(std::memory_order_relaxed);
        while (current < value && !counter.compare_exchange_weak(current, value)) {
        }
    }

    // The first signal in the driver that reaches `value`.
    const Signal* signal_reaching(uint64_t value) const {
        return in_driver.first_not([value](const Signal& signal) { return signal.value < value; });
    }

    void clear() {
        must_poll = false;
        interest = 0;
        in_driver.clear();
        held_signals = 0;
        signals_submitted = signals_released = waits_paired = 0;
    }

    // The host calls read these without the lock.
    std::atomic<uint64_t> counter{0};
    std::atomic<uint32_t> interest{0};   // Held waits and sleepers: a host signal has someone to tell.
    std::atomic<bool> must_poll{false};  // `in_driver` is not empty, so `counter` may be behind.
    std::atomic<bool> timeline{false};

    VkSemaphore handle = VK_NULL_HANDLE;  // Null once destroyed.
    Ring<Signal> in_driver;               // Ascending.
    size_t held_signals = 0;
    Sleepers sleepers;

    // Binary semaphores: the Nth paired wait may go to the driver once N signals have.
    uint64_t signals_submitted = 0;
    uint64_t signals_released = 0;
    uint64_t waits_paired = 0;
};

struct Fence : Pooled<Fence> {
    enum class Status {
        unsubmitted,  // Nothing will signal it. Some drivers cannot wait for such a fence.
        held,         // Submitted, but the driver has not been given it.
        marking,      // In the driver, where it serves as `marker`.
        signalled,
        ask_driver,  // Signalled by something that is not a marker: an acquire, a present, an event, another process.
    };

    void clear() {
        marker = nullptr;
        shared = false;
        trails = 0;
    }

    VkFence handle = VK_NULL_HANDLE;  // Null once destroyed.
    Status status = Status::unsubmitted;
    Marker* marker = nullptr;
    bool shared = false;      // Exportable or imported: it can change behind our back, so it never serves as a marker.
    bool held_alone = false;  // It is held in a batch of its own, behind the work that it was submitted with.
    uint32_t pins = 0;        // The layer's threads and timeline waits that are blocked on it in the driver.
    uint64_t trails = 0;      // Submitted on its own right after the marker with this serial, on `trailed`.
    Track* trailed = nullptr;
    Sleepers sleepers;
};

// A point in a queue's work whose completion a driver fence reveals.
struct Marker : Pooled<Marker> {
    struct Signal {
        Ref<Semaphore> timeline;
        uint64_t value;
    };

    // The layer's own fence goes back only now, when no thread can still be waiting on it.
    void clear() {
        if (own_fence) recycler->give_back_fence(own_fence, submitted);
        own_fence = VK_NULL_HANDLE;
        borrowed_fence = nullptr;
        signals.clear();
        edges.clear();
        submitted = done = false;
    }

    // Null if the application took its fence back early; a later marker then stands in.
    VkFence fence() const { return borrowed_fence ? borrowed_fence->handle : own_fence; }

    Track* track = nullptr;
    uint64_t serial = 0;
    Recycler* recycler = nullptr;
    VkFence own_fence = VK_NULL_HANDLE;
    Ref<Fence> borrowed_fence;
    std::vector<Signal> signals;
    std::vector<VkSemaphore> edges;  // The layer's semaphores that this batch waits on.
    bool submitted = false;
    bool done = false;
};

}  // namespace signalbox::emulation
