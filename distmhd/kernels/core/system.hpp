// One side of a subproblem, as the kernels see it: variables 0..n-1 under rows `low <= true weight <= high`.
// A variable stands once in a row. The weights of a row sum to less than 2^62, so two such sums add without overflow.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace distmhd {

// Bit x is the value of variable x.
using Bits = std::vector<uint64_t>;
inline size_t words_for(size_t bits) { return (bits + 63) / 64; }
inline bool bit(const uint64_t* bits, size_t x) { return bits[x / 64] >> (x % 64) & 1; }

struct Term {
    uint32_t variable;
    bool value;  // The value that makes the literal true.
    int64_t weight;

    bool operator==(const Term&) const = default;
};

struct Row {
    std::vector<Term> terms;
    int64_t low, high, total;
};

struct Occurrence {
    uint32_t row;
    bool value;
    int64_t weight;
};

class System {
  public:
    static constexpr int8_t kFree = -1;

    // Row r has the signed literals `starts[r]` up to `starts[r + 1]`, with variables counted from 1.
    System(size_t variable_count, std::span<const int64_t> starts, std::span<const int64_t> literals,
           std::span<const int64_t> weights, std::span<const int64_t> lows, std::span<const int64_t> highs);
    explicit System(size_t variable_count) : occurrences(variable_count), fixed(variable_count, kFree) {}

    void add(Row row);

    // The same variables, with these literals true. Fixed variables leave the rows.
    System assuming(const std::vector<int64_t>& literals) const;

    // With one more row: the true variables cost at most `limit`.
    System within(std::span<const int64_t> costs, int64_t limit) const;

    size_t variables() const { return fixed.size(); }

    std::vector<Row> rows;  // Without those that always hold.
    std::vector<std::vector<Occurrence>> occurrences;
    std::vector<int8_t> fixed;
    bool contradictory = false;
};

// The variable of a signed literal, which must be one of `variables`.
uint32_t variable_of(int64_t literal, size_t variables);

}  // namespace distmhd
