// Backtracking for exact cover problems: rows that allow one true literal at most.
//
// Rows are the items, primary if they need a true literal, and literals are the options. A variable that has both of
// its literals in rows, or none in a primary item, gets a primary item of its own. The state of the search is a bit set
// of the live options. Deep in the search few of them live, so they are repacked into fewer words where that pays.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/pulse.hpp"
#include "core/system.hpp"

namespace distmhd {

class Cover {
  public:
    // What is left of `system` where the variables outside `open` have their `values`, and propagation has ended.
    // Nothing if that is no exact cover problem, or so sparse that a mask for each item would be mostly zeros.
    static std::optional<Cover> of(const System& system, const Bits& open, const Bits& values);

    // The number of solutions, which are appended to `listed` unless that is null. Nothing past either limit.
    std::optional<uint64_t> search(Pulse& pulse, uint64_t max_steps, uint64_t max_solutions, Bits* listed) const;

    // Knuth's estimate of the steps and the solutions of `search`, from random probes that take about `steps`.
    std::pair<double, double> estimate(Pulse& pulse, uint64_t steps, uint64_t seed) const;

  private:
    class Walk;

    struct Option {
        uint32_t begin, primary_end, end;  // Its items, within `items_of_`.
        uint32_t word;
        uint64_t flip;  // What choosing it changes in that word of the solution.
    };

    // Some of the options, numbered afresh, and for each item the mask of those that have it.
    struct Packed {
        size_t words = 0;
        std::vector<uint32_t> options;
        Bits masks;
    };

    void fill_masks(Packed& packed) const;

    std::vector<Option> options_;
    std::vector<uint32_t> items_of_;
    size_t primaries_ = 0, items_ = 0;  // The primary items come first.
    Bits unchosen_;                     // The values of the variables where no option is chosen.
    Packed all_;
};

}  // namespace distmhd
