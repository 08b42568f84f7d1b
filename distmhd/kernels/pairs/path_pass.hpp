// The pair pass along a path of layers, with each entry as the coefficients of its polynomial.
//
// A pair of edges multiplies an entry by a power of u, which is a shift. So the pass only adds, and an entry is as
// short as its own degree and counts allow, where lanes make each as long as the whole answer. It suits circuits in
// which one child of each large join has about one solution for each state.
#pragma once

#include "pairs/pair_pass.hpp"

namespace distmhd {

// The number of pairs at each distance, over all pairs of slices.
std::vector<__uint128_t> path_polynomial(const Slices& slices1, const Slices& slices2,
                                         const std::vector<int64_t>& distances, uint32_t start);

// The whole pass counts as one block. It is infinite where the labels or the counts do not fit.
PairCost path_cost(const Slices& slices1, const Slices& slices2, const std::vector<int64_t>& distances, uint32_t start);

// The leaf from which the path is cheapest, roughly.
uint32_t best_start(const Circuit& circuit, const std::vector<int64_t>& distances);

}  // namespace distmhd
