// The 32-bit xxHash, by which the Khronos validation layer numbers its messages. The NDK has no library for it.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace signalbox {

constexpr uint32_t xxh32(std::string_view text, uint32_t seed) {
    constexpr std::array<uint32_t, 5> primes{0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F, 0x165667B1};
    const auto length = static_cast<uint32_t>(text.size());
    const auto take = [&](size_t bytes) {
        uint32_t word = 0;
        for (size_t i = 0; i < bytes; ++i) word |= uint32_t{static_cast<unsigned char>(text[i])} << (8 * i);
        text.remove_prefix(bytes);
        return word;
    };

    uint32_t hash = seed + primes[4];
    if (text.size() >= 16) {
        std::array<uint32_t, 4> lanes{seed + primes[0] + primes[1], seed + primes[1], seed, seed - primes[0]};
        while (text.size() >= 16) {
            for (uint32_t& lane : lanes) lane = std::rotl(lane + take(4) * primes[1], 13) * primes[0];
        }
        hash = std::rotl(lanes[0], 1) + std::rotl(lanes[1], 7) + std::rotl(lanes[2], 12) + std::rotl(lanes[3], 18);
    }
    hash += length;
    while (text.size() >= 4) hash = std::rotl(hash + take(4) * primes[2], 17) * primes[3];
    while (!text.empty()) hash = std::rotl(hash + take(1) * primes[4], 11) * primes[0];

    hash = (hash ^ hash >> 15U) * primes[1];
    hash = (hash ^ hash >> 13U) * primes[2];
    return hash ^ hash >> 16U;
}

}  // namespace signalbox
