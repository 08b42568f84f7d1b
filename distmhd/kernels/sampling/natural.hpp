// Whole numbers of any size, with what exact counting and drawing need of them.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/random.hpp"

namespace distmhd {

struct Natural {
    std::vector<uint64_t> limbs;  // The lowest first, and the last is not 0.

    void operator+=(const Natural& other) {
        limbs.resize(std::max(limbs.size(), other.limbs.size()));
        __uint128_t carry = 0;
        for (size_t k = 0; k < limbs.size(); k++, carry >>= 64)
            limbs[k] = carry += __uint128_t(limbs[k]) + (k < other.limbs.size() ? other.limbs[k] : 0);
        if (carry) limbs.push_back(carry);
    }

    Natural operator*(const Natural& other) const {
        Natural product{std::vector<uint64_t>(limbs.size() + other.limbs.size())};
        for (size_t i = 0; i < limbs.size(); i++) {
            __uint128_t carry = 0;
            for (size_t j = 0; j < other.limbs.size(); j++, carry >>= 64)
                product.limbs[i + j] = carry += __uint128_t(limbs[i]) * other.limbs[j] + product.limbs[i + j];
            product.limbs[i + other.limbs.size()] = carry;
        }
        return product.trim(), product;
    }

    bool operator<(const Natural& other) const {
        if (limbs.size() != other.limbs.size()) return limbs.size() < other.limbs.size();
        return std::lexicographical_compare(limbs.rbegin(), limbs.rend(), other.limbs.rbegin(), other.limbs.rend());
    }

    void trim() {
        while (!limbs.empty() && !limbs.back()) limbs.pop_back();
    }
};

inline std::vector<uint64_t> limbs_of(const Natural& number) { return number.limbs; }
inline std::vector<uint64_t> limbs_of(__uint128_t number) { return {uint64_t(number), uint64_t(number >> 64)}; }

// Each number below `bound` with the same chance: random bits, drawn again until they are below it.
inline Natural draw_below(const Natural& bound, Random& random) {
    for (Natural drawn;;) {
        drawn.limbs.resize(bound.limbs.size());
        for (uint64_t& limb : drawn.limbs) limb = random.next();
        drawn.limbs.back() >>= std::countl_zero(bound.limbs.back());
        if (drawn.trim(), drawn < bound) return drawn;
    }
}

inline __uint128_t draw_below(__uint128_t bound, Random& random) {
    int spare = bound >> 64 ? std::countl_zero(uint64_t(bound >> 64)) : 64 + std::countl_zero(uint64_t(bound));
    for (;;) {
        __uint128_t high = random.next(), drawn = (high << 64 | random.next()) >> spare;
        if (drawn < bound) return drawn;
    }
}

}  // namespace distmhd
