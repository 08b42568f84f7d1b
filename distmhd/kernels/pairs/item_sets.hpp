// Exact cover with few items and many options, at a cost of 2^items rather than 4^width.
//
// Two covers differ by what they do not share. Expanding over the subsets of their shared options gives
//     P(u) = sum over item sets T of Shared(T) * Rest(all items - T)^2,
// where Shared(T) sums the product of 1 - u^2d over the exact covers of T, and Rest that of u^d, for options of
// distance d. Only sets T count such that both T and its complement have a cover: the live sets.
#pragma once

#include <optional>
#include <vector>

#include "core/system.hpp"
#include "vectors/field.hpp"

namespace distmhd {

class ItemSets {
  public:
    static constexpr size_t kMostItems = 30;

    // Nothing unless every row is exactly-one or at-most-one over unnegated variables, each variable is in a row,
    // and the bit set over all item sets fits `max_bytes`.
    static std::optional<ItemSets> of(const System& system, const std::vector<int64_t>& distances, uint64_t max_bytes);

    size_t live_sets() const { return rank_.back(); }
    // How many options one pass over the live sets tries.
    double steps() const;
    double bytes() const;

    struct Summary {
        __uint128_t count = 0;
        int64_t heaviest = 0;  // The greatest sum of distances over the options of a cover.
        uint8_t parities = 0;  // Bit p is set if some cover's sum has parity p.
    };

    // Nothing if the count passes 128 bits.
    std::optional<Summary> summarise() const;
    std::vector<uint32_t> evaluate(Share share) const;

  private:
    struct Option {
        uint32_t items, kind;  // `kind` indexes distances_.
    };

    void find_live_sets();
    uint32_t rank(uint32_t set) const;

    // In rising order, each live set but the empty one with its last options and the live sets that they extend.
    template <class Visit>
    void for_live_sets(Visit visit) const;

    size_t items_ = 0;
    std::vector<std::vector<Option>> by_lowest_item_;
    std::vector<int64_t> distances_;
    Bits live_;
    std::vector<uint32_t> rank_;  // The live sets before each word of live_.
};

}  // namespace distmhd
