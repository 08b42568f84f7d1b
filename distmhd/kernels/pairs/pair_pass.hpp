// Passes over pairs of states. `first` and `second` are circuits on one tree, and may be the same object, which
// halves the work. Variable x adds `distances[x]` where the two sides differ on it.
#pragma once

#include <optional>
#include <vector>

#include "compiling/circuit.hpp"
#include "vectors/field.hpp"

namespace distmhd {

// Circuits that divide the solutions of one side between them.
using Slices = std::vector<const Circuit*>;

// For each of `slices1`, the sum of u^distance over its solutions and those of all `slices2`, modulo the prime of each
// lane. Where the two lists are equal, only the total is meaningful: each pair of slices is visited once.
std::vector<std::vector<uint32_t>> evaluate_pairs(const Slices& slices1, const Slices& slices2,
                                                  const std::vector<int64_t>& distances, Share share);

// For each anchor, which is any assignment, the sum of u^distance over the solutions, in the same form.
std::vector<std::vector<uint32_t>> evaluate_anchors(std::span<const uint64_t> anchors, const Circuit& circuit,
                                                    const std::vector<int64_t>& distances, Share share);

// Returns to the system the memory that `evaluate_pairs` keeps between calls in this thread.
void release_tables();

struct FarPair {
    int64_t distance;
    Bits first, second;
};

// The same recurrence with (max, +). It keeps every table, as 32-bit integers, to trace the pair back.
FarPair farthest_pair(const Circuit& first, const Circuit& second, const std::vector<int64_t>& distances);

// Where the tables of `evaluate_pairs` lie in one arena, in cells.
struct TableLayout {
    std::vector<uint32_t> order;  // Children before parents.
    std::vector<size_t> offsets;
    size_t cells = 0;
};

TableLayout lay_out_tables(const Circuit& first, const Circuit& second);

struct PairCost {
    double block_seconds;   // For one block of lanes.
    double cached_seconds;  // The same if every table stayed in the cache.
    double setup_seconds;   // Once: the schedules, and touching the arena.
    double exact_seconds;   // Once, to multiply out the small subtrees,
    double saved_seconds;   // which takes this off each block.
    double bytes;
    double products, cells, widest;
    double all_cells;  // The most that the full squares of one pair of slices hold together.
};

PairCost pair_cost(const Slices& slices1, const Slices& slices2);

double cached_join_seconds(double products, double cells);
constexpr size_t kFewestBlocksForExact = 8;

// What an entry of a table costs, in products of two entries.
constexpr double kCellCost = 10;

// The variable whose two values best halve the circuit's tables for the least repeated work, in a pass against
// `other`. Nothing if it has one solution.
std::optional<uint32_t> best_split(const Circuit& circuit, const Circuit& other);

}  // namespace distmhd
