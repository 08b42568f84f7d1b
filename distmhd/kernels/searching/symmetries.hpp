// The symmetries of a system: the permutations of the variables that keep rows and distances.
//
// Colour refinement only proposes a symmetry, and each is verified, so a missed one costs time and never exactness.
#pragma once

#include <optional>
#include <set>
#include <tuple>
#include <vector>

#include "searching/search.hpp"

namespace distmhd {

// Entry x is the image of variable x.
using Permutation = std::vector<uint32_t>;

class Symmetries {
  public:
    // An order of the variables that depends only on structure and on some random choices between look-alikes.
    struct Order {
        uint64_t hash = 0;
        std::vector<uint32_t> variables;
        double choices = 1;  // An upper estimate of the number of symmetries.
    };

    Symmetries(const System& system, const std::vector<int64_t>& distances);

    // Colour refinement, singling out a random member of the largest class whenever it stalls.
    // It is left unfinished, with no variables, once `last_step` steps are spent.
    Order random_order(const Search::Partial& partial, uint64_t last_step = UINT64_MAX);

    // What takes each variable of one order to the same place in the other, if it is a symmetry from `from` to `to`.
    std::optional<Permutation> between(const Search::Partial& from, const Order& from_order, const Search::Partial& to,
                                       const Order& to_order);

    Pulse pulse;

  private:
    using RowKey = std::tuple<int64_t, int64_t, std::vector<std::tuple<uint32_t, bool, int64_t>>>;

    static RowKey image(const Row& row, const Permutation& map);
    void refine();

    const System& system_;
    const std::vector<int64_t>& distances_;
    std::set<RowKey> rows_;
    size_t terms_ = 0;
    std::vector<uint64_t> colours_, next_;
    std::vector<std::pair<uint64_t, uint32_t>> sorted_;
    Random random_{0};
};

// A few random symmetries, which as a rule generate the whole group. None is the identity.
std::vector<Permutation> random_symmetries(const System& system, const std::vector<int64_t>& distances,
                                           uint64_t max_steps);

// Solutions orbit by orbit, with each size of orbit and the number of orbits that have it, in that order.
struct WholeOrbits {
    Solutions solutions;
    std::vector<std::pair<size_t, size_t>> sizes;
};

// All images of `listed` under the group that `symmetries` generate, of which there is at least one. Nothing if they
// are more than `max_solutions`.
std::optional<WholeOrbits> whole_orbits(std::span<const uint64_t> listed, const std::vector<Permutation>& symmetries,
                                        size_t max_solutions);

}  // namespace distmhd
