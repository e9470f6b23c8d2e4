// A double-ended queue that, unlike std::deque, can reserve room and allocates nothing while it cycles.
#pragma once

#include <bit>
#include <cstddef>
#include <utility>
#include <vector>

#include "os/compiler.h"

namespace signalbox {

template <class T>
class Ring {
public:
    bool empty() const { return size_ == 0; }
    size_t size() const { return size_; }
    T& operator[](size_t index) { return slots_[(head_ + index) & mask_]; }
    const T& operator[](size_t index) const { return slots_[(head_ + index) & mask_]; }
    T& front() { return (*this)[0]; }
    const T& front() const { return (*this)[0]; }
    T& back() { return (*this)[size_ - 1]; }
    const T& back() const { return (*this)[size_ - 1]; }

    void reserve(size_t count) {
        if (count > mask_ + 1) grow(count);
    }
    void push_back(T value) {
        reserve(size_ + 1);
        (*this)[size_++] = std::move(value);
    }
    void push_front(T value) {
        reserve(size_ + 1);
        head_ = (head_ - 1) & mask_;
        ++size_;
        front() = std::move(value);
    }
    T pop_front() {
        T value = std::exchange(front(), T{});
        head_ = (head_ + 1) & mask_;
        --size_;
        return value;
    }
    T pop_back() {
        T value = std::exchange(back(), T{});
        --size_;
        return value;
    }
    void clear() {
        while (!empty()) pop_front();
    }

    // The first element for which `before` is false, or null. The elements must be partitioned by it.
    template <class Predicate>
    const T* first_not(Predicate before) const {
        if (empty() || before(back())) return nullptr;
        if (size_ == 1 || before((*this)[size_ - 2])) return &back();  // The newest is the usual answer.
        size_t low = 0;
        for (size_t high = size_ - 2; low < high;) {
            const size_t middle = low + (high - low) / 2;
            if (before((*this)[middle])) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return &(*this)[low];
    }

private:
    SIGNALBOX_NOINLINE void grow(size_t count) {
        std::vector<T> larger(std::bit_ceil(count < 4 ? size_t{4} : count));
        for (size_t i = 0; i < size_; ++i) larger[i] = std::move((*this)[i]);
        slots_ = std::move(larger);
        mask_ = slots_.size() - 1;
        head_ = 0;
    }

    std::vector<T> slots_;
    size_t mask_ = ~size_t{0};  // Capacity less one, so the capacity wraps to zero while there are no slots.
    size_t head_ = 0;
    size_t size_ = 0;
};

// Makes room for `extra` more elements with amortised growth, which std::vector::reserve does not promise.
template <class Vector>
void make_room(Vector& vector, size_t extra) {
    if (vector.size() + extra > vector.capacity()) vector.reserve(std::bit_ceil(vector.size() + extra));
}

}  // namespace signalbox
