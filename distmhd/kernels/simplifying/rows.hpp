// The loops of simplification: rows under a growing set of equal literals. Literals are signed and counted from 1, and
// of n variables, n + 1 is true.
#pragma once

#include <tuple>
#include <vector>

#include "core/system.hpp"

namespace distmhd {

class Rows {
  public:
    // A row as Python has it: literals, bounds, and weights unless all are 1.
    using Plain = std::tuple<std::vector<int64_t>, int64_t, int64_t, std::vector<int64_t>>;

    explicit Rows(System system);

    void equate(int64_t first, int64_t second);
    // The rows over the variables that are left, each once. Variables rise within a row, the first is unnegated, and
    // the weights have no common factor. Rows that differ only in their bounds become one.
    void substitute();
    // A literal that is too heavy to be true, or to be false, is fixed.
    void force_values();
    // Where exactly one of two literals is true, each is the other's negation.
    void link_pairs();
    // The equalities of three variables that share two with an earlier one, each after that one.
    std::vector<Plain> overlapping_triples() const;
    // The rows, if there are at most `most`.
    std::vector<Plain> few(size_t most) const;

    // For each variable from 0, the literal that it equals.
    std::vector<int64_t> meaning();
    // Each group of rows that shares no variable with the rest: its variables, and its rows with those numbered from 1.
    std::vector<std::pair<std::vector<int64_t>, std::vector<Plain>>> components() const;

    bool contradictory() const { return system_.contradictory; }
    size_t changes = 0;

  private:
    int64_t find(int64_t literal);

    System system_;
    std::vector<int64_t> parent_;
};

}  // namespace distmhd
