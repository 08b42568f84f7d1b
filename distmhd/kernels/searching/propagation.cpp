// The state of a search: making a choice, drawing its consequences, and taking it back.
#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "searching/search.hpp"

namespace distmhd {

Search::Search(const System& system)
    : system_(system), starts_{0}, open_(words_for(system.variables())), values_(open_), sums_(system.rows.size()) {
    counts_as_[0] = counts_as_[1] = open_;
    for (size_t x = 0; x < system.variables(); x++) {
        open_[x / 64] |= uint64_t{system.fixed[x] == System::kFree} << x % 64;
        values_[x / 64] |= uint64_t{system.fixed[x] == 1} << x % 64;
    }
    auto group = [](const Term& term) { return std::tuple(term.variable / 64, term.value, term.weight); };
    for (uint32_t r = 0; r < system.rows.size(); r++) {
        std::vector<Term> terms = system.rows[r].terms;
        std::sort(terms.begin(), terms.end(), [&](const Term& a, const Term& b) { return group(a) < group(b); });
        heaviest_.push_back(0);
        for (size_t k = 0; k < terms.size(); k++) {
            const Term& term = terms[k];
            if (!k || group(term) != group(terms[k - 1]))
                chunks_.push_back({0, term.weight, term.variable / 64, term.value});
            chunks_.back().mask |= uint64_t{1} << term.variable % 64;
            counts_as_[term.value][term.variable / 64] |= uint64_t{1} << term.variable % 64;
            heaviest_[r] = std::max(heaviest_[r], term.weight);
        }
        starts_.push_back(chunks_.size());
        terms_ += terms.size();
        unsatisfied_.push_back(r), raised_.push_back(r);
    }
    unsatisfied_count_ = unsatisfied_.size();
    open_weight_.resize(unsatisfied_.size());
    root_status_ = system.contradictory ? Status::kConflict : propagate();
    trail_size_ = 0;
}

std::optional<std::vector<int8_t>> Search::forced() const {
    if (root_status_ == Status::kConflict) return std::nullopt;
    std::vector<int8_t> values(system_.variables());
    for (size_t x = 0; x < values.size(); x++)
        values[x] = bit(open_.data(), x) ? System::kFree : bit(values_.data(), x);
    return values;
}

void Search::undo(Mark to) {
    for (size_t k = std::exchange(trail_size_, to.trail); k-- > to.trail;) *trail_[k].first = trail_[k].second;
    unsatisfied_count_ = to.unsatisfied;
    raised_.clear();
}

void Search::assign(uint32_t word, uint64_t mask, bool value) {
    mask &= open_[word];
    if (!mask) return;
    write(open_[word], open_[word] & ~mask);
    if (value) write(values_[word], values_[word] | mask);
    for (mask &= counts_as_[value][word]; mask; mask &= mask - 1)
        for (const Occurrence& at : system_.occurrences[64 * word + std::countr_zero(mask)]) {
            if (at.value != value) continue;
            write(sums_[at.row], sums_[at.row] + at.weight);
            raised_.push_back(at.row);
        }
}

// Literals too heavy for what a row has left become false.
bool Search::respect_highs() {
    while (!raised_.empty()) {
        uint32_t r = raised_.back();
        raised_.pop_back();
        int64_t room = system_.rows[r].high - int64_t(sums_[r]);
        if (room < 0) return false;
        if (room >= heaviest_[r]) continue;
        // Most chunks make no literal true and need no more than closing, which goes without branches.
        make_room(chunks_of(r).size());
        for (const Chunk& chunk : chunks_of(r)) {
            uint64_t &open = open_[chunk.word], closed = chunk.weight > room ? open & chunk.mask : 0;
            if (closed & (chunk.value ? counts_as_[0][chunk.word] : ~uint64_t{0})) {
                assign(chunk.word, closed, !chunk.value);
                make_room(chunks_of(r).size());
                continue;
            }
            trail_[trail_size_] = {&open, open}, trail_size_ += closed != 0, open ^= closed;
        }
        pulse_.spend(4 + chunks_of(r).size());
    }
    return true;
}

// Deep in the search few variables are open, and going through them is quicker than through the rows.
bool Search::tally_by_variables() {
    size_t open = 0;
    for (uint64_t word : open_) open += std::popcount(word);
    pulse_.spend(open_.size());
    if (open * terms_ * system_.rows.size() > 1.0 * unsatisfied_count_ * chunks_.size() * system_.variables())
        return false;
    for (size_t k = 0; k < unsatisfied_count_; k++) open_weight_[unsatisfied_[k]] = 0;
    for (size_t word = 0; word < open_.size(); word++)
        for (uint64_t rest = open_[word]; rest; rest &= rest - 1)
            for (const Occurrence& at : system_.occurrences[64 * word + std::countr_zero(rest)])
                open_weight_[at.row] += at.weight;
    pulse_.spend(open * terms_ / system_.variables());
    return true;
}

// Literals that a row cannot do without become true. It also finds the row with the least weight to spare.
bool Search::respect_lows(bool& forced) {
    bool tallied = unsatisfied_count_ && tally_by_variables();
    int64_t least_spare = INT64_MAX / 2;
    size_t steps = 10;
    forcing_.clear();
    for (size_t k = unsatisfied_count_; least_spare >= 0 && k-- > 0; steps += 2) {
        uint32_t r = unsatisfied_[k];
        int64_t need = system_.rows[r].low - int64_t(sums_[r]), spare = -need;
        if (need <= 0) {
            std::swap(unsatisfied_[k], unsatisfied_[--unsatisfied_count_]);
            continue;
        }
        if (tallied) {
            spare += open_weight_[r];
        } else {
            int64_t enough = std::max(least_spare, heaviest_[r]);
            for (const Chunk& chunk : chunks_of(r)) {
                steps++;
                if ((spare += chunk.weight * std::popcount(open_[chunk.word] & chunk.mask)) >= enough) break;
            }
        }
        if (spare < least_spare) least_spare = spare, tightest_ = r, tightest_weight_ = spare + need;
        if (spare < heaviest_[r]) forcing_.emplace_back(r, spare);
    }
    pulse_.spend(steps);
    if (least_spare < 0) return false;
    // What a row has to spare only falls, so an earlier figure is safe.
    for (auto [r, spare] : forcing_) {
        size_t before = trail_size_;
        for (const Chunk& chunk : chunks_of(r))
            if (chunk.weight > spare && open_[chunk.word] & chunk.mask) assign(chunk.word, chunk.mask, chunk.value);
        forced |= trail_size_ > before;
        if (!respect_highs()) return false;
    }
    return true;
}

Search::Status Search::propagate() {
    if (!respect_highs()) return Status::kConflict;
    for (bool forced = true; forced;) {
        forced = false;
        if (!respect_lows(forced)) return Status::kConflict;
    }
    if (unsatisfied_count_) return Status::kOpen;
    pulse_.spend(open_.size());
    return std::any_of(open_.begin(), open_.end(), [](uint64_t word) { return word; }) ? Status::kOpen
                                                                                       : Status::kSolved;
}

Search::Status Search::decide(uint32_t variable, bool value) {
    assign(variable / 64, uint64_t{1} << variable % 64, value);
    return propagate();
}

// While the row that was branched in has other literals to try, the next of them propagates for both.
Search::Status Search::refute(const Choice& tried, uint32_t row, int64_t row_weight) {
    assign(tried.variable / 64, uint64_t{1} << tried.variable % 64, !tried.value);
    if (!unsatisfied_count_ || !raised_.empty() || heaviest_[row] > 1 ||
        row_weight - 1 <= system_.rows[row].low - int64_t(sums_[row]))
        return propagate();
    tightest_ = row, tightest_weight_ = row_weight - 1;
    return Status::kOpen;
}

}  // namespace distmhd
