// Finds dead states early, by unit propagation among the variables outside a node. Without it, a dense formula
// has hundreds of dead states for each live one until the pass is over.
#pragma once

#include <vector>

#include "compiling/states.hpp"
#include "core/pulse.hpp"

namespace distmhd {

class Lookahead {
  public:
    // `position` orders the variables so that those of each node are a range.
    Lookahead(const System& system, const std::vector<uint32_t>& position, Pulse& pulse)
        : system_(system), position_(position), pulse_(pulse), assigned_(system.variables()) {
        for (const Row& row : system.rows) {
            int64_t heaviest = 0;
            for (const Term& term : row.terms) heaviest = std::max(heaviest, term.weight);
            start_.push_back({row.high, row.total - row.low, heaviest});
        }
        room_ = start_;
    }

    // False only if no solution has this state at the node whose variables are at `first` up to `first + size`.
    bool may_extend(const Layout& layout, const uint64_t* key, uint32_t first, uint32_t size) {
        for (const Slot& slot : layout.slots) {
            int64_t sum = slot.read(key);
            use(slot.row, true, sum);
            use(slot.row, false, slot.inside - sum);
        }
        bool possible = true;
        for (size_t k = 0; possible && k < tight_.size(); k++) {
            const Room& room = room_[tight_[k]];
            const auto& terms = system_.rows[tight_[k]].terms;
            for (const Term& term : terms) {
                if (assigned_[term.variable] || position_[term.variable] - first < size) continue;
                if (term.weight > room.for_true || term.weight > room.for_false)
                    possible &= assign(term.variable, term.value == (term.weight <= room.for_true));
            }
            pulse_.spend(terms.size());
        }
        for (uint32_t row : touched_) room_[row] = start_[row];
        for (uint32_t x : trail_) assigned_[x] = false;
        pulse_.spend(2 * touched_.size());
        touched_.clear(), tight_.clear(), trail_.clear();
        return possible;
    }

  private:
    // How much more weight may become true, and how much false.
    struct Room {
        int64_t for_true, for_false, heaviest;
    };

    bool use(uint32_t row, bool literal_true, int64_t weight) {
        if (!weight) return true;
        int64_t& room = literal_true ? room_[row].for_true : room_[row].for_false;
        room -= weight;
        touched_.push_back(row);
        if (room < room_[row].heaviest) tight_.push_back(row);
        return room >= 0;
    }

    bool assign(uint32_t x, bool value) {
        assigned_[x] = true;
        trail_.push_back(x);
        bool possible = true;
        for (const Occurrence& at : system_.occurrences[x]) possible &= use(at.row, at.value == value, at.weight);
        return possible;
    }

    const System& system_;
    const std::vector<uint32_t>& position_;
    Pulse& pulse_;
    std::vector<Room> start_, room_;
    std::vector<uint8_t> assigned_;
    std::vector<uint32_t> touched_, tight_, trail_;
};

}  // namespace distmhd
