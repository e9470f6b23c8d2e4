// The emulation-only build is the same code, in which the tracker and the markers are null at compile time. So the
// compiler drops the branches that use them, and the link, which lacks their folders, proves that it has.
#pragma once

#include <memory>
#include <type_traits>

namespace signalbox {

#ifdef SIGNALBOX_EMULATION_ONLY
inline constexpr bool emulation_only = true;
#else
inline constexpr bool emulation_only = false;
#endif

template <class T>
struct AlwaysNull {
    AlwaysNull() = default;
    template <class Pointer>
    AlwaysNull(const Pointer& /*pointer*/) {}  // NOLINT(google-explicit-constructor): it stands in for a pointer.

    explicit operator bool() const { return false; }
    T* get() const { return nullptr; }
    T* operator->() const { return get(); }
    T& operator*() const { return *get(); }
};

// A pointer to something that only the full build has.
template <class Pointer>
using InFullBuild =
    std::conditional_t<emulation_only, AlwaysNull<typename std::pointer_traits<Pointer>::element_type>, Pointer>;

}  // namespace signalbox
