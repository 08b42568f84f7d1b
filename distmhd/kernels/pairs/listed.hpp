// Distances between listed solutions, by XOR and popcount. Where `first` and `second` are the same memory, each
// unordered pair is visited once. A count is at most the number of pairs, far below 2^64.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "core/system.hpp"

namespace distmhd {

using Listed = std::span<const uint64_t>;  // Solutions one after another, each in `words_for(variables)` words.

// The number of ordered pairs at each distance.
std::vector<uint64_t> distance_histogram(Listed first, Listed second, const std::vector<int64_t>& distances);

// The greatest distance, and the positions of a pair that has it. It stops at the first pair `enough` apart.
std::tuple<uint64_t, size_t, size_t> farthest_listed(Listed first, Listed second, const std::vector<int64_t>& distances,
                                                     uint64_t enough);

}  // namespace distmhd
