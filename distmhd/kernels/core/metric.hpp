// The distance of two solutions by XOR and popcount, with a mask for each word and binary digit of the distances.
#pragma once

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "core/system.hpp"

namespace distmhd {

class Metric {
  public:
    explicit Metric(const std::vector<int64_t>& distances) {
        for (size_t begin = 0; begin < distances.size(); begin += 64) {
            uint64_t masks[31] = {};
            for (size_t x = begin; x < std::min(begin + 64, distances.size()); x++) {
                if (distances[x] >> 31) throw std::invalid_argument("a distance is out of range");
                for (uint64_t rest = distances[x]; rest; rest &= rest - 1)
                    masks[std::countr_zero(rest)] |= uint64_t{1} << x % 64;
                total += distances[x];
            }
            for (uint32_t shift = 0; shift < std::size(masks); shift++)
                if (masks[shift]) digits_.push_back({masks[shift], uint32_t(begin / 64), shift});
        }
    }

    uint64_t operator()(const uint64_t* a, const uint64_t* b) const {
        uint64_t distance = 0;
        for (auto [mask, word, shift] : digits_)
            distance += uint64_t(std::popcount((a[word] ^ b[word]) & mask)) << shift;
        return distance;
    }

    // For `pairs` pairs.
    uint64_t steps(uint64_t pairs) const { return pairs * (digits_.size() + 2) / 4; }

    uint64_t total = 0;  // No distance is greater.

  private:
    struct Digit {
        uint64_t mask;
        uint32_t word, shift;
    };

    std::vector<Digit> digits_;
};

}  // namespace distmhd
