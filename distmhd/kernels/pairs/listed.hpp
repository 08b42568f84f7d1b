// Distances between listed solutions. Where `first` and `second` are the same memory, each unordered pair is visited
// once. A count is at most the number of pairs, far below 2^64.
//
// The second list is transposed in strips, so that one vector holds a variable's value in hundreds of solutions. The
// distance of a and b is |a| + |b| - 2 |a and b|, so it takes only the variables that are true in a to add up the
// distances from a to a whole strip. Here "true" is the rarer value, and |a| counts each variable's distance.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "core/system.hpp"

namespace distmhd {

using Listed = std::span<const uint64_t>;  // Solutions one after another, each in `words_for(variables)` words.

// The number of ordered pairs at each distance. `first` consists of orbits of `orbit_size` solutions, and the first of
// each stands for the others. That is right where `second` consists of orbits too, or in the sum over its parts.
std::vector<uint64_t> distance_histogram(Listed first, Listed second, const std::vector<int64_t>& distances,
                                         size_t orbit_size);

// The greatest distance, and the positions of a pair that has it. It stops at the first pair `enough` apart.
std::tuple<uint64_t, size_t, size_t> farthest_listed(Listed first, Listed second, const std::vector<int64_t>& distances,
                                                     uint64_t enough);

}  // namespace distmhd
