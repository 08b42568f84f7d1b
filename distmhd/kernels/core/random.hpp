// SplitMix64: small, fast, and the same on every platform, unlike the standard distributions.
#pragma once

#include <cstdint>

namespace distmhd {

inline uint64_t mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

class Random {
  public:
    explicit Random(uint64_t seed) : state_(mix(seed + 1)) {}
    uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15); }
    uint32_t below(uint64_t bound) { return (next() >> 32) * bound >> 32; }
    double unit() { return (next() >> 11) * 0x1p-53; }

  private:
    uint64_t state_;
};

}  // namespace distmhd
