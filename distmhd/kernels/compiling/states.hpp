// The states of a node while a circuit is built: the partial sums of the crossing rows, packed into words.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/system.hpp"

namespace distmhd {

// Where a row's partial sum stands in a key. Only sums that the rest of the row can complete have a code.
struct Slot {
    uint32_t row, word, shift;
    int64_t inside, least;  // The weight of the row's terms below the node, and the sum that code 0 means.
    uint64_t mask;

    int64_t read(const uint64_t* key) const { return least + (key[word] >> shift & mask); }
    uint64_t code(int64_t sum) const { return uint64_t(sum - least) << shift; }
};

// Slots fill words from the top bit down, so that keys compare as their sums do, slot by slot.
struct Layout {
    std::vector<Slot> slots;
    uint32_t words = 1, free_bits = 63;

    const Slot& add(const System& system, uint32_t r, int64_t inside) {
        const Row& row = system.rows[r];
        int64_t outside = row.total - inside, least = std::max<int64_t>(0, row.low - outside);
        uint32_t bits = std::bit_width(uint64_t(std::min(row.high, inside) - least));
        if (bits > free_bits) words++, free_bits = 63;
        free_bits -= bits;
        return slots.emplace_back(r, words - 1, free_bits, inside, least, (uint64_t{1} << bits) - 1);
    }
};

// Sums with which a row holds whatever its other terms do are one state.
inline int64_t canonical(const Row& row, int64_t inside, int64_t sum) {
    return sum > row.low && sum + (row.total - inside) <= row.high ? row.low : sum;
}

struct States {
    Layout layout;  // Slots in the order of their rows.
    std::vector<uint64_t> keys;

    size_t size() const { return keys.size() / layout.words; }
    const uint64_t* key(size_t state) const { return &keys[state * layout.words]; }
};

}  // namespace distmhd
