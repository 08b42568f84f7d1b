// Random solutions, and what they tell of distances.
#pragma once

#include <vector>

#include "compiling/circuit.hpp"
#include "core/pulse.hpp"
#include "core/random.hpp"
#include "vectors/vector_path.hpp"

namespace distmhd {

// For each variable, the number of solutions in which it is true, in 64-bit limbs from the lowest.
std::vector<std::vector<uint64_t>> exact_true_counts(const Circuit& circuit);

// Independent solutions, each exactly uniform. No float takes part.
Bits uniform_solutions(const Circuit& circuit, size_t count, uint64_t seed);

// Counts all solutions by their distance from one random solution, the anchor, in floating point.
class AnchorPass {
  public:
    AnchorPass(const Circuit& circuit, const std::vector<int64_t>& distances);

    // The share of the solutions at each distance from the anchor of this seed. Shares below 1e-280 may be lost.
    std::vector<double> shares(uint64_t seed);

  private:
    // The shares of a node's states. Each is padded with zeros, so that a product may read past its ends.
    struct Table {
        std::vector<Shares> states;
        std::vector<double> values;
    };

    std::vector<uint8_t> draw(Random& random);
    void join(size_t v, const Table& left, const Table& right, Table& parent);
    Table take_table();

    const Circuit& circuit_;
    std::vector<int64_t> distances_;
    uint32_t stride_;                           // 2 if the distances within each state differ by even numbers.
    std::vector<std::vector<double>> chances_;  // For each way, its share of its state's solutions.
    std::vector<uint32_t> order_;
    std::vector<Table> spare_;
    Pulse pulse_;
};

// About the seconds of one anchor.
double anchor_seconds(const Circuit& circuit, const std::vector<int64_t>& distances);

// The sum of `weights[i] * weights[j]` at each distance, over the ordered pairs of two different listed solutions.
std::vector<double> weighted_histogram(const Bits& solutions, const std::vector<double>& weights,
                                       const std::vector<int64_t>& distances);

}  // namespace distmhd
