#include "pairs/item_sets.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <stdexcept>

#include "core/arena.hpp"
#include "core/pulse.hpp"

namespace distmhd {

std::optional<ItemSets> ItemSets::of(const System& system, const std::vector<int64_t>& distances, uint64_t max_bytes) {
    if (distances.size() != system.variables()) throw std::invalid_argument("one value for each variable is needed");
    size_t items = system.rows.size();
    if (system.contradictory || !items || items > kMostItems || (uint64_t{1} << items) / 3 > max_bytes)
        return std::nullopt;
    ItemSets cover;
    cover.items_ = items;
    cover.distances_ = distances;
    cover.distances_.push_back(0);
    std::sort(cover.distances_.begin(), cover.distances_.end());
    cover.distances_.erase(std::unique(cover.distances_.begin(), cover.distances_.end()), cover.distances_.end());
    auto kind = [&](int64_t distance) {
        auto& all = cover.distances_;
        return uint32_t(std::lower_bound(all.begin(), all.end(), distance) - all.begin());
    };

    // Half of the sets try the options of the lowest item, so the rarest items come first.
    std::vector<uint32_t> rows(items), sets(system.variables());
    std::iota(rows.begin(), rows.end(), 0);
    std::stable_sort(rows.begin(), rows.end(),
                     [&](uint32_t a, uint32_t b) { return system.rows[a].terms.size() < system.rows[b].terms.size(); });
    cover.by_lowest_item_.resize(items);
    for (size_t item = 0; item < items; item++) {
        const Row& row = system.rows[rows[item]];
        if (row.high != 1) return std::nullopt;
        for (const Term& term : row.terms) {
            if (!term.value || term.weight != 1) return std::nullopt;
            sets[term.variable] |= 1u << item;
        }
        // An item that may stay uncovered has an option of its own, which adds no distance.
        if (row.low == 0) cover.by_lowest_item_[item].push_back({1u << item, kind(0)});
    }
    for (size_t x = 0; x < sets.size(); x++) {
        if (!sets[x]) return std::nullopt;
        cover.by_lowest_item_[std::countr_zero(sets[x])].push_back({sets[x], kind(distances[x])});
    }
    cover.find_live_sets();
    return cover;
}

void ItemSets::find_live_sets() {
    Pulse pulse;
    uint32_t all = (uint64_t{1} << items_) - 1;
    Bits coverable(words_for(size_t{all} + 1));
    coverable[0] = 1;
    // The low six items select a bit of a word, so one shift adds an option to 64 sets.
    for (size_t item = items_; item-- > 0;)
        for (Option option : by_lowest_item_[item]) {
            uint32_t low = option.items & 63, high = option.items >> 6, others = (all >> item << item >> 6) & ~high;
            uint64_t disjoint = 0;
            for (uint32_t set = 0; set < 64; set++) disjoint |= uint64_t{!(set & low)} << set;
            for (uint32_t word = others;; word = (word - 1) & others) {
                coverable[word | high] |= (coverable[word] & disjoint) << low;
                if (!word) break;
            }
            pulse.spend(64 + (uint64_t{1} << std::popcount(others)));
        }
    live_.assign(coverable.size(), 0);
    rank_ = {0};
    for (size_t word = 0; word < coverable.size(); word++, pulse.spend(16)) {
        for (uint64_t rest = coverable[word]; rest; rest &= rest - 1)
            if (bit(coverable.data(), all ^ (64 * word + std::countr_zero(rest)))) live_[word] |= rest & -rest;
        rank_.push_back(rank_.back() + std::popcount(live_[word]));
    }
}

uint32_t ItemSets::rank(uint32_t set) const {
    return rank_[set / 64] + std::popcount(live_[set / 64] & ((uint64_t{1} << set % 64) - 1));
}

double ItemSets::steps() const {
    double total = 0;
    for (size_t word = 0; word < live_.size(); word++)
        for (uint64_t rest = live_[word]; rest; rest &= rest - 1)
            if (uint32_t set = 64 * word + std::countr_zero(rest))
                total += 8 + by_lowest_item_[std::countr_zero(set)].size();
    return total;
}

double ItemSets::bytes() const { return live_.size() * 20.0 + live_sets() * (2.0 * sizeof(Lanes) + 8); }

template <class Visit>
void ItemSets::for_live_sets(Visit visit) const {
    Pulse pulse;
    std::vector<uint32_t> kinds, earlier;
    uint32_t position = 0;
    for (size_t word = 0; word < live_.size(); word++)
        for (uint64_t rest = live_[word]; rest; rest &= rest - 1, position++) {
            uint32_t set = 64 * word + std::countr_zero(rest);
            if (!set) continue;
            kinds.clear(), earlier.clear();
            const auto& options = by_lowest_item_[std::countr_zero(set)];
            for (Option option : options)
                if (!(option.items & ~set) && bit(live_.data(), set ^ option.items))
                    kinds.push_back(option.kind), earlier.push_back(rank(set ^ option.items));
            visit(position, kinds, earlier);
            pulse.spend(8 + options.size());
        }
}

std::optional<ItemSets::Summary> ItemSets::summarise() const {
    if (!live_sets()) return Summary{};
    std::vector<Summary> of_set(live_sets());
    of_set[0] = {1, 0, 1};
    bool overflow = false;
    for_live_sets([&](uint32_t position, const auto& kinds, const auto& earlier) {
        Summary& summary = of_set[position];
        for (size_t k = 0; k < kinds.size(); k++) {
            const Summary& before = of_set[earlier[k]];
            int64_t distance = distances_[kinds[k]];
            overflow |= __builtin_add_overflow(summary.count, before.count, &summary.count);
            summary.heaviest = std::max(summary.heaviest, before.heaviest + distance);
            summary.parities |= distance % 2 && before.parities != 3 ? before.parities ^ 3 : before.parities;
        }
    });
    return overflow ? std::nullopt : std::optional(of_set.back());
}

std::vector<uint32_t> ItemSets::evaluate(Share share) const {
    auto [half_bits, first_block, blocks] = share;
    if (blocks > kMostLanes / kLanes) throw std::invalid_argument("a lane is out of range");
    size_t sets = live_sets();
    if (!sets) return std::vector<uint32_t>(blocks * kLanes);
    Arena arena;
    Lanes *shared = arena.room_for<Lanes>(2 * sets), *rest = shared + sets;
    // Complements stand in the opposite order.
    std::vector<uint32_t> residues, rising(sets), falling(sets);
    std::iota(rising.begin(), rising.end(), 0);
    std::iota(falling.rbegin(), falling.rend(), 0);
    for (size_t block = 0; block < blocks; block++) {
        Field field(first_block + block, half_bits);
        shared[0] = rest[0] = field.u_to_the(0);
        std::vector<Lanes> if_shared, if_rest;
        for (int64_t distance : distances_) {
            if_shared.push_back(field.subtract(shared[0], field.u_to_the(2 * distance)));
            if_rest.push_back(field.u_to_the(distance));
        }
        auto dot = vector_path->dot;
        for_live_sets([&](uint32_t set, const auto& kinds, const auto& earlier) {
            dot(field.moduli, if_shared.data(), kinds.data(), shared, earlier.data(), 1, kinds.size(), 0, shared[set]);
            dot(field.moduli, if_rest.data(), kinds.data(), rest, earlier.data(), 1, kinds.size(), 0, rest[set]);
        });
        for (uint32_t set = 0; set < sets; set++) dot(field.moduli, rest, &set, rest, &set, 1, 1, 0, rest[set]);
        Lanes value;
        dot(field.moduli, shared, rising.data(), rest, falling.data(), 1, sets, 0, value);
        field.append(value, residues);
    }
    return residues;
}

}  // namespace distmhd
