// Reference-counted objects that are recycled, so that steady-state calls allocate nothing.
//
// Counts are not atomic: one lock guards a pool and every Ref into it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "os/compiler.h"

namespace signalbox {

template <class T>
class Pool;

// Base of a pooled type. T::clear() must drop its references and reset it, keeping its buffers. The owner's recycle()
// gets the object when its last reference has gone.
template <class T, class Owner = Pool<T>>
struct Pooled {
    uint32_t references = 0;
    Owner* pool = nullptr;
    T* next_free = nullptr;
};

template <class T>
class Ref {
public:
    Ref() = default;
    Ref(T* object) : object_(object) {  // Implicit, as the count lives in the object.
        if (object_) ++object_->references;
    }
    Ref(const Ref& other) : Ref(other.object_) {}
    Ref(Ref&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
    Ref& operator=(Ref other) noexcept {
        std::swap(object_, other.object_);
        return *this;
    }
    ~Ref() {
        if (object_ && --object_->references == 0) object_->pool->recycle(object_);
    }

    // For containers of plain pointers: release() hands them this reference, adopt() takes it back.
    T* release() { return std::exchange(object_, nullptr); }
    static Ref adopt(T* object) {
        Ref adopted;
        adopted.object_ = object;
        return adopted;
    }

    T* get() const { return object_; }
    T* operator->() const { return object_; }
    T& operator*() const { return *object_; }
    explicit operator bool() const { return object_ != nullptr; }
    bool operator==(const T* other) const { return object_ == other; }

private:
    T* object_ = nullptr;
};

inline void prefetch(const void* start, size_t size) {
    constexpr size_t cache_line = 64;
    for (size_t offset = 0; offset < size; offset += cache_line)
        SIGNALBOX_PREFETCH(static_cast<const char*>(start) + offset);
}

// Unused objects are kept while bursts of work keep needing them, and freed once none has for a while.
template <class T>
class Pool {
public:
    // For objects that are read without the lock: a racing reader then meets a stale object, never freed memory.
    static constexpr size_t keep_all = SIZE_MAX;

    explicit Pool(size_t always_kept) : always_kept_(always_kept) {}
    Pool(const Pool&) = delete;
    Pool& operator=(const Pool&) = delete;
    ~Pool() {
        while (free_) delete pop();
    }

    Ref<T> take() {
        if (!free_) {
            T* object = new T;
            object->pool = this;
            return object;
        }
        T* object = pop();
        if (unused_ < always_kept_) {
            takes_with_surplus_ = 0;
        } else {
            trim();
        }
        // After a long burst the unused objects have left the cache, and a take would cost more the longer it was.
        if (free_ && free_->next_free) {
            prefetch(free_->next_free, sizeof(T));
            if constexpr (requires { free_->prefetch_buffers(); }) free_->prefetch_buffers();
        }
        return object;
    }

    // Out of line, so that dropping a reference stays a few instructions.
    SIGNALBOX_NOINLINE void recycle(T* object) noexcept {
        object->clear();
        object->next_free = std::exchange(free_, object);
        peak_unused_ = std::max(peak_unused_, ++unused_);
    }

private:
    T* pop() {
        --unused_;
        return std::exchange(free_, free_->next_free);
    }

    // Another burst of the same size would have used the surplus up within this many takes.
    void trim() {
        if (++takes_with_surplus_ <= peak_unused_) return;
        constexpr int most_at_once = 64;
        for (int i = 0; i < most_at_once && unused_ > always_kept_ / 2; ++i) delete pop();
        if (unused_ < always_kept_) peak_unused_ = unused_;
    }

    T* free_ = nullptr;
    size_t unused_ = 0;
    size_t peak_unused_ = 0;
    size_t takes_with_surplus_ = 0;
    size_t always_kept_;
};

}  // namespace signalbox
