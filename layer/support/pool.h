// Reference-counted objects that are recycled, so that steady-state calls allocate nothing.
//
// Counts are not atomic: one lock guards a pool and every Ref into it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace signalbox {

template <class T>
class Pool;

// Base of a pooled type. T::clear() must drop its references and reset it, keeping its buffers.
template <class T>
struct Pooled {
    uint32_t references = 0;
    Pool<T>* pool = nullptr;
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

template <class T>
class Pool {
public:
    // For objects that are read without the lock: a racing reader then meets a stale object, never freed memory.
    static constexpr size_t keep_all = SIZE_MAX;

    explicit Pool(size_t most_spare) : most_spare_(most_spare) {}
    Pool(const Pool&) = delete;
    Pool& operator=(const Pool&) = delete;
    ~Pool() {
        while (free_) delete std::exchange(free_, free_->next_free);
    }

    Ref<T> take() {
        if (!free_) {
            T* object = new T;
            object->pool = this;
            return object;
        }
        --spare_;
        return std::exchange(free_, free_->next_free);
    }

    // Out of line, so that dropping a reference stays a few instructions.
    [[gnu::noinline]] void recycle(T* object) noexcept {
        object->clear();
        if (spare_ >= most_spare_) {
            delete object;
            return;
        }
        object->next_free = std::exchange(free_, object);
        ++spare_;
    }

private:
    T* free_ = nullptr;
    size_t spare_ = 0;
    size_t most_spare_;
};

}  // namespace signalbox
