#include "compiling/assignment.hpp"

namespace distmhd {

Assignment::Assignment(const System& system, const std::vector<uint32_t>& position, Pulse& pulse)
    : contradictory(system.contradictory),
      system_(system),
      pulse_(pulse),
      literals_(words_for(2 * system.variables())),
      tallies_(system.rows.size()),
      implied_(2 * system.variables()),
      uses_(2 * system.variables()),
      members_(system.rows.size()) {
    for (uint32_t r = 0; r < system.rows.size(); r++) {
        const Row& row = system.rows[r];
        std::vector<Member>& members = members_[r];
        for (const Term& term : row.terms) members.push_back({term.weight, 2 * position[term.variable] + term.value});
        std::stable_sort(members.begin(), members.end(), [](Member a, Member b) { return a.weight > b.weight; });
        int64_t slack = row.high - row.low;
        tallies_[r] = {{row.total - row.low, row.high}, {slack, slack}, members[0].weight};
        pulse_.spend(20 + 5 * members.size());
        if (members.size() != 2) {
            for (auto [weight, literal] : members)
                uses_[literal].push_back({weight, r, 1}), uses_[literal ^ 1].push_back({weight, r, 0});
            continue;
        }
        for (uint32_t a = 0; a < 2; a++)
            for (uint32_t b = 0; b < 2; b++) {
                int64_t sum = a * members[0].weight + b * members[1].weight;
                if (row.low <= sum && sum <= row.high) continue;
                uint32_t first = members[0].literal ^ !a, second = members[1].literal ^ !b;
                implied_[first].push_back(second ^ 1), implied_[second].push_back(first ^ 1);
            }
    }
    for (size_t x = 0; x < system.variables(); x++)
        if (system.fixed[x] != System::kFree) set(2 * position[x] + system.fixed[x]);
    // A row that forces a literal from the start is seen whole, so no tally is needed yet.
    for (uint32_t r = 0; r < system.rows.size(); r++)
        for (auto [weight, literal] : members_[r])
            for (uint32_t is_true = 0; is_true < 2; is_true++)
                if (weight > tallies_[r].room[is_true]) contradictory |= !set(literal ^ is_true);
    contradictory |= !propagate();
}

// A literal that is set and not yet tallied is left alone: its own tally will show any conflict.
void Assignment::force(uint32_t row, uint32_t is_true) {
    int64_t room = tallies_[row].room[is_true];
    size_t seen = 0;
    for (auto [weight, literal] : members_[row]) {
        if (weight <= room) break;
        if (is_open(literal / 2)) set(literal ^ is_true);
        seen++;
    }
    pulse_.spend(seen / 2);
}

bool Assignment::propagate() {
    bool possible = true;
    while (possible && tallied_ < trail_.size()) {
        uint32_t literal = trail_[tallied_++];
        for (uint32_t other : implied_[literal]) possible &= set(other);
        for (auto [weight, row, is_true] : uses_[literal]) {
            Tally& tally = tallies_[row];
            int64_t room = tally.room[is_true] -= weight;
            if (room >= tally.heaviest) continue;
            possible &= room >= 0;
            if (possible) force(row, is_true);
        }
        pulse_.spend(2 + implied_[literal].size() / 4 + uses_[literal].size() / 2);
    }
    return possible;
}

void Assignment::undo(size_t size) {
    for (; trail_.size() > size; trail_.pop_back()) {
        uint32_t literal = trail_.back();
        literals_[literal / 64] &= ~(uint64_t{1} << literal % 64);
        if (trail_.size() <= tallied_)
            for (auto [weight, row, is_true] : uses_[literal]) tallies_[row].room[is_true] += weight;
    }
    tallied_ = std::min(tallied_, size);
}

}  // namespace distmhd
