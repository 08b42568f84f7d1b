#include "searching/cover.hpp"

#include <algorithm>
#include <bit>
#include <deque>

#include "core/random.hpp"

namespace distmhd {

namespace {

// The search recurses once for each primary item at most.
constexpr size_t kMostPrimaries = 1500;

// The open literals of a row, each as twice its variable plus its value.
struct Item {
    std::vector<uint32_t> literals;
    bool primary;
};

// False if some row is not an item. One that allows a single false literal is an item of the negations.
bool find_items(const System& system, const Bits& open, const Bits& values, std::vector<Item>& items) {
    for (const Row& row : system.rows) {
        Item item{};
        int64_t low = row.low, high = row.high, total = 0, lightest = INT64_MAX, heaviest = 0;
        for (const Term& term : row.terms)
            if (bit(open.data(), term.variable)) {
                item.literals.push_back(2 * term.variable + term.value), total += term.weight;
                lightest = std::min(lightest, term.weight), heaviest = std::max(heaviest, term.weight);
            } else if (bit(values.data(), term.variable) == term.value) {
                low -= term.weight, high -= term.weight;
            }
        if (low <= 0 && total <= high) continue;
        auto allows_one = [&] { return low <= lightest && heaviest <= high && high < 2 * lightest; };
        if (!allows_one()) {
            low = total - std::exchange(high, total - low);
            for (uint32_t& literal : item.literals) literal ^= 1;
        }
        if (!allows_one()) return false;
        item.primary = low > 0;
        items.push_back(std::move(item));
    }
    return true;
}

// The steps of a node that looks at so many words of masks.
uint64_t node_steps(size_t words) { return 10 + words / 4; }

}  // namespace

std::optional<Cover> Cover::of(const System& system, const Bits& open, const Bits& values) {
    std::vector<Item> items;
    if (!find_items(system, open, values, items)) return std::nullopt;
    std::vector<uint8_t> in_items(system.variables()), in_primaries(in_items);  // A bit for each value.
    for (const Item& item : items)
        for (uint32_t literal : item.literals)
            in_items[literal / 2] |= 1 << literal % 2, in_primaries[literal / 2] |= item.primary;
    for (uint32_t x = 0; x < system.variables(); x++)
        if (bit(open.data(), x) && (in_items[x] == 3 || !in_primaries[x]))
            items.push_back({{2 * x, 2 * x + 1}, true}), in_items[x] = 3;

    Cover cover;
    cover.primaries_ = std::ranges::stable_partition(items, &Item::primary).begin() - items.begin();
    cover.items_ = items.size(), cover.unchosen_ = values;
    if (cover.primaries_ > kMostPrimaries) return std::nullopt;
    std::vector<std::vector<uint32_t>> items_of(2 * system.variables());
    for (uint32_t k = 0; k < items.size(); k++)
        for (uint32_t literal : items[k].literals) items_of[literal].push_back(k);
    for (uint32_t literal = 0; literal < items_of.size(); literal++) {
        const auto& own = items_of[literal];
        if (own.empty()) continue;
        uint32_t x = literal / 2, begin = cover.items_of_.size();
        uint32_t primaries = std::ranges::lower_bound(own, cover.primaries_) - own.begin();
        uint64_t flip = uint64_t{in_items[x] == 1 || literal % 2} << x % 64;
        if (in_items[x] == 1) cover.unchosen_[x / 64] |= flip;
        cover.all_.options.push_back(cover.options_.size());
        cover.options_.push_back({begin, begin + primaries, uint32_t(begin + own.size()), x / 64, flip});
        cover.items_of_.insert(cover.items_of_.end(), own.begin(), own.end());
    }
    if (cover.items_ * words_for(cover.options_.size()) > 2 * cover.items_of_.size() + 1024) return std::nullopt;
    cover.fill_masks(cover.all_);
    return cover;
}

void Cover::fill_masks(Packed& packed) const {
    size_t words = packed.words = words_for(packed.options.size());
    packed.masks.assign(items_ * words, 0);
    for (size_t k = 0; k < packed.options.size(); k++) {
        const Option& option = options_[packed.options[k]];
        uint64_t* column = packed.masks.data() + k / 64;
        for (uint32_t at = option.begin; at < option.end; at++) column[items_of_[at] * words] |= uint64_t{1} << k % 64;
    }
}

// A node is the bit set of the primary items that are not covered, followed by that of the live options.
// Where `kWords` is not 0, it is the number of words of the second.
class Cover::Walk {
  public:
    Walk(const Cover& cover, Pulse& pulse)
        : cover_(cover),
          pulse_(pulse),
          item_words_(words_for(cover.primaries_)),
          nodes_((cover.primaries_ + 2) * (item_words_ + cover.all_.words)),
          values_(cover.unchosen_),
          depths_(cover.primaries_ + 1) {
        set_first(nodes_.data(), cover.primaries_), set_first(nodes_.data() + item_words_, cover.options_.size());
    }

    std::optional<uint64_t> search(uint64_t max_steps, uint64_t max_solutions, Bits* listed) {
        last_step_ = pulse_.spent() + std::min(max_steps, uint64_t{1} << 62);
        max_solutions_ = max_solutions, listed_ = listed;
        pulse_.goal = 1, pulse_.done = 0;
        return descend_in(cover_.all_, nodes_.data(), 0) ? std::optional(solutions_) : std::nullopt;
    }

    // One random path. It adds what the nodes like those on it would take, and the solutions like the one at its end.
    void probe(Random& random, double& steps, double& solutions) {
        const Packed& all = cover_.all_;
        uint64_t* node = nodes_.data();
        for (double like_it = 1;; node += item_words_ + all.words) {
            auto [item, choices, looked_at] = tightest<0>(all, node);
            pulse_.spend(node_steps((looked_at + 8) * all.words));
            // The search would have packed these options, if not tightly.
            size_t words = std::min(all.words, words_for(kSlack * live_options(all, node)));
            steps += like_it * node_steps(looked_at * words);
            if (!looked_at) solutions += like_it;
            if (!looked_at || !choices) return;
            like_it = std::min(like_it * choices, 1e100);
            uint32_t skipped = random.below(choices);
            each_option<0>(all, node, item, [&](const Option& option) {
                if (!skipped) choose<0>(all, node, option);
                return skipped-- != 0;
            });
        }
    }

  private:
    static constexpr size_t kSlack = 4;

    struct Tightest {
        uint32_t item, choices, looked_at;
    };

    // How many nodes have branched at one depth, and how many nodes lay below those.
    struct Depth {
        uint64_t branched = 0, below = 0;
        double share = 1;  // Of the whole tree, for the present node, if all siblings were alike.
    };

    static void set_first(uint64_t* bits, size_t count) {
        std::fill_n(bits, count / 64, ~uint64_t{0});
        if (count % 64) bits[count / 64] = (uint64_t{1} << count % 64) - 1;
    }

    size_t live_options(const Packed& packed, const uint64_t* node) const {
        size_t count = 0;
        for (size_t w = 0; w < packed.words; w++) count += std::popcount(node[item_words_ + w]);
        return count;
    }

    // The item with the fewest live options. It looks at none if all are covered.
    template <size_t kWords>
    Tightest tightest(const Packed& packed, const uint64_t* node) const {
        const size_t words = kWords ? kWords : packed.words;
        const uint64_t *live = node + item_words_, *masks = packed.masks.data();
        uint64_t least = UINT64_MAX;
        uint32_t looked_at = 0;
        for (size_t word = 0; word < item_words_; word++)
            for (uint64_t rest = node[word]; rest; rest &= rest - 1) {
                uint64_t item = 64 * word + std::countr_zero(rest), choices = 0;
                for (size_t w = 0; w < words; w++) choices += std::popcount(live[w] & masks[item * words + w]);
                looked_at++;
                if (!choices) return {uint32_t(item), 0, looked_at};
                least = std::min(least, choices << 32 | item);
            }
        return {uint32_t(least), uint32_t(least >> 32), looked_at};
    }

    // Until `visit` returns false.
    template <size_t kWords, class Visit>
    bool each_option(const Packed& packed, const uint64_t* node, uint32_t item, Visit visit) const {
        const size_t words = kWords ? kWords : packed.words;
        for (size_t w = 0; w < words; w++)
            for (uint64_t rest = node[item_words_ + w] & packed.masks[item * words + w]; rest; rest &= rest - 1)
                if (!visit(cover_.options_[packed.options[64 * w + std::countr_zero(rest)]])) return false;
        return true;
    }

    // The child lies right after its parent.
    template <size_t kWords>
    uint64_t* choose(const Packed& packed, uint64_t* node, const Option& option) const {
        const size_t words = kWords ? kWords : packed.words, item_words = item_words_;
        const uint32_t* items = cover_.items_of_.data();
        uint64_t *child = node + item_words + words, registers[kWords ? kWords : 1];
        uint64_t* __restrict live = kWords ? registers : child + item_words;
        for (size_t w = 0; w < words; w++) live[w] = node[item_words + w];
        for (uint32_t at = option.begin; at < option.end; at++) {
            const uint64_t* mask = packed.masks.data() + items[at] * words;
            for (size_t w = 0; w < words; w++) live[w] &= ~mask[w];
        }
        for (size_t w = 0; w != kWords; w++) child[item_words + w] = live[w];
        for (uint32_t word = 0, at = option.begin; word < item_words; word++) {
            uint64_t uncovered = node[word];
            for (; at < option.primary_end && items[at] / 64 == word; at++) uncovered ^= uint64_t{1} << items[at] % 64;
            child[word] = uncovered;
        }
        return child;
    }

    bool descend_in(const Packed& packed, uint64_t* node, size_t depth) {
        constexpr decltype(&Walk::descend<0>) kByWords[] = {&Walk::descend<0>, &Walk::descend<1>, &Walk::descend<2>,
                                                            &Walk::descend<3>, &Walk::descend<4>, &Walk::descend<5>,
                                                            &Walk::descend<6>};
        return (this->*kByWords[packed.words < std::size(kByWords) ? packed.words : 0])(packed, node, depth);
    }

    // False past a limit.
    template <size_t kWords>
    bool descend(const Packed& packed, uint64_t* node, size_t depth) {
        auto [item, choices, looked_at] = tightest<kWords>(packed, node);
        pulse_.spend(node_steps(looked_at * packed.words)), visited_++;
        if (!looked_at) {
            if (listed_) listed_->insert(listed_->end(), values_.begin(), values_.end());
            return ++solutions_ <= max_solutions_;
        }
        if (!choices) return true;
        if (pulse_.spent() > last_step_) return false;
        if (kWords != 1 && choices > 1 && pays_to_repack(packed, node, depths_[depth], looked_at))
            return descend_repacked(packed, node, depth);
        uint64_t before = visited_;
        double done = pulse_.done, share = depths_[depth + 1].share = depths_[depth].share / choices;
        bool whole = each_option<kWords>(packed, node, item, [&](const Option& option) {
            values_[option.word] ^= option.flip;
            bool goes_on = descend<kWords>(packed, choose<kWords>(packed, node, option), depth + 1);
            values_[option.word] ^= option.flip, pulse_.done = done += share;
            return goes_on;
        });
        if (choices > 1) depths_[depth].branched++, depths_[depth].below += visited_ - before;
        return whole;
    }

    // About as many words are saved as the other nodes of this depth suggest.
    bool pays_to_repack(const Packed& packed, const uint64_t* node, const Depth& depth, size_t uncovered) const {
        size_t live = live_options(packed, node), words = words_for(live);
        double saved = double(depth.below) * (packed.words - words) * uncovered / 2;
        return saved > double(depth.branched) * repacking_words(live);
    }

    // As many words of masks could be looked at in the time.
    size_t repacking_words(size_t live) const {
        return 3 * live * cover_.items_of_.size() / cover_.options_.size() + cover_.items_ * words_for(live) + 100;
    }

    bool descend_repacked(const Packed& packed, uint64_t* node, size_t depth) {
        if (repacked_.size() == repackings_) repacked_.emplace_back();
        Packed& fewer = repacked_[repackings_++];
        fewer.options.clear();
        for (size_t w = 0; w < packed.words; w++)
            for (uint64_t rest = node[item_words_ + w]; rest; rest &= rest - 1)
                fewer.options.push_back(packed.options[64 * w + std::countr_zero(rest)]);
        cover_.fill_masks(fewer), set_first(node + item_words_, fewer.options.size());
        pulse_.spend(node_steps(repacking_words(fewer.options.size())));
        bool whole = descend_in(fewer, node, depth);
        repackings_--;
        return whole;
    }

    const Cover& cover_;
    Pulse& pulse_;
    const size_t item_words_;
    Bits nodes_, values_, *listed_ = nullptr;
    std::vector<Depth> depths_;
    std::deque<Packed> repacked_;
    uint64_t repackings_ = 0, visited_ = 0, solutions_ = 0, max_solutions_ = 0, last_step_ = 0;
};

std::optional<uint64_t> Cover::search(Pulse& pulse, uint64_t max_steps, uint64_t max_solutions, Bits* listed) const {
    return Walk(*this, pulse).search(max_steps, max_solutions, listed);
}

std::pair<double, double> Cover::estimate(Pulse& pulse, uint64_t steps, uint64_t seed) const {
    Walk walk(*this, pulse);
    Random random(seed);
    double all_steps = 0, solutions = 0;
    size_t probes = 0;
    for (uint64_t end = pulse.spent() + steps; !probes || pulse.spent() < end; probes++)
        walk.probe(random, all_steps, solutions);
    return {all_steps / probes, solutions / probes};
}

}  // namespace distmhd
