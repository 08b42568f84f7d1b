// A partial assignment with unit propagation, whose cost does not grow with the rows that a choice leaves alone.
#pragma once

#include <algorithm>
#include <vector>

#include "core/pulse.hpp"
#include "core/system.hpp"

namespace distmhd {

// Literal 2x + b says that variable x has the value b.
class Assignment {
  public:
    // Variable x of the system is variable `position[x]` here.
    Assignment(const System& system, const std::vector<uint32_t>& position, Pulse& pulse);

    // Makes the literal true, with all that follows. After false, the assignment must be undone.
    bool assume(uint32_t literal) { return set(literal) && propagate(); }
    size_t size() const { return trail_.size(); }
    void undo(size_t size);

    bool holds(uint32_t literal) const { return bit(literals_.data(), literal); }
    bool is_open(uint32_t x) const { return !(literals_[x / 32] >> x % 32 * 2 & 3); }
    const Bits& literals() const { return literals_; }

    // For a row of more than two terms: 0 if it holds whatever its open terms do, else one more than its true weight.
    uint64_t rest_of(uint32_t row) const {
        const Tally& tally = tallies_[row];
        return tally.room[1] <= tally.settled[1] && tally.room[0] <= tally.settled[0]
                   ? 0
                   : 1 + system_.rows[row].high - tally.room[1];
    }

    bool contradictory;

  private:
    // room[1] is how much more weight may become true, and room[0] false. Once both are down to `settled`, enough
    // weight is true for the row's lower bound and enough is false for its upper bound.
    struct Tally {
        int64_t room[2], settled[2], heaviest;
    };

    struct Use {
        int64_t weight;
        uint32_t row, is_true;
    };

    struct Member {
        int64_t weight;
        uint32_t literal;
    };

    bool set(uint32_t literal) {
        if (!is_open(literal / 2)) return holds(literal);
        literals_[literal / 64] |= uint64_t{1} << literal % 64;
        trail_.push_back(literal);
        return true;
    }
    bool propagate();
    void force(uint32_t row, uint32_t is_true);

    const System& system_;
    Pulse& pulse_;
    Bits literals_;
    std::vector<uint32_t> trail_;
    size_t tallied_ = 0;
    std::vector<Tally> tallies_;
    std::vector<std::vector<uint32_t>> implied_;  // By the rows of two terms, which need no tally.
    std::vector<std::vector<Use>> uses_;
    std::vector<std::vector<Member>> members_;  // The heaviest first.
};

}  // namespace distmhd
