// Joins the states of two children wherever their shared rows allow it.
//
// Both sides are sorted by their sums on those rows, and matched row by row. Where few states are left on one side, the
// last rows are tested all at once, as the bits of a word.
#pragma once

#include <utility>

#include "compiling/circuit.hpp"
#include "compiling/states.hpp"
#include "core/numbering.hpp"
#include "core/pulse.hpp"

namespace distmhd {

struct OverBudget {};

// A child's states in the order of their sums on the shared rows, each with its part of the parent's key.
struct Side {
    Layout shared;
    std::vector<uint32_t> states;
    std::vector<uint64_t> sums, parts;
    std::vector<uint64_t> codes;  // A bit for each of the plain rows.

    int64_t sum(size_t k, size_t depth) const { return shared.slots[depth].read(&sums[k * shared.words]); }

    // The first of `begin` up to `end` whose sum is at least `least`.
    size_t first_from(size_t begin, size_t end, size_t depth, int64_t least) const {
        if (sum(end - 1, depth) < least) return end;
        while (begin < end && sum(begin, depth) < least) {
            size_t middle = (begin + end) / 2;
            if (sum(middle, depth) < least)
                begin = middle + 1;
            else
                end = middle;
        }
        return begin;
    }
};

struct SharedRow {
    const Row* row;
    const Slot *left, *right;
    int64_t inside;
    int slot;  // In the parent's layout, or -1 if the row is complete.

    bool allows(int64_t sum) const { return sum <= row->high && sum + (row->total - inside) >= row->low; }

    // Each child has two sums at most, and the parent keeps their sum as it is.
    bool is_plain() const {
        int64_t least = left->least + right->least;
        auto is_kept = [&](int64_t sum) { return slot < 0 || !allows(sum) || canonical(*row, inside, sum) == sum; };
        return left->mask <= 1 && right->mask <= 1 && is_kept(least) && is_kept(least + 1) && is_kept(least + 2);
    }
};

// Slots of a child that pass unchanged to a slot of the parent.
using Moves = std::vector<std::pair<const Slot*, int>>;

struct Range {
    size_t begin, end;
};

class Joiner {
  public:
    Joiner(const System& system, Pulse& pulse, uint64_t max_steps, uint64_t max_bytes)
        : system_(system), pulse_(pulse), max_steps_(max_steps), max_bytes_(max_bytes) {}

    // Fills `ways` and `targets`, the state that each way gives.
    States join(const States& left, const States& right) {
        States parent;
        Moves left_only, right_only;
        lay_out(left.layout, right.layout, parent.layout, left_only, right_only);
        parent_ = &parent;
        ways.clear(), targets.clear();
        if (!left.size() || !right.size()) return parent;
        check_budget((left.size() + right.size()) * 8 * (4 + 3 * std::max(left.layout.words, right.layout.words)));
        arrange(left_, left, &SharedRow::left, left_only);
        arrange(right_, right, &SharedRow::right, right_only);
        prefix_.assign(parent.layout.words, 0);
        key_ = prefix_;
        match(0, {0, left.size()}, {0, right.size()});
        parent.keys = std::exchange(index_, {}).keys;
        return parent;
    }

    std::vector<Way> ways;
    std::vector<uint32_t> targets;
    size_t kept_bytes = 0;

  private:
    void check_budget(size_t more_bytes) const {
        // Vectors double when they grow, and pruning copies what is kept.
        size_t in_progress = ways.size() * 32 + index_.size() * (16 + 16 * parent_->layout.words);
        if (pulse_.spent() > max_steps_ || 2 * kept_bytes + in_progress + more_bytes > max_bytes_ ||
            ways.size() > INT32_MAX)
            throw OverBudget{};
    }

    void lay_out(const Layout& left, const Layout& right, Layout& parent, Moves& left_only, Moves& right_only) {
        shared_.clear();
        auto a = left.slots.begin(), b = right.slots.begin();
        while (a != left.slots.end() || b != right.slots.end()) {
            uint32_t in_left = a != left.slots.end() ? a->row : UINT32_MAX;
            uint32_t in_right = b != right.slots.end() ? b->row : UINT32_MAX;
            int slot = parent.slots.size();
            if (in_left == in_right) {
                const Row& row = system_.rows[in_left];
                int64_t inside = a->inside + b->inside;
                if (inside < row.total) parent.add(system_, in_left, inside);
                shared_.push_back({&row, &*a++, &*b++, inside, inside < row.total ? slot : -1});
            } else {
                const Slot& only = in_left < in_right ? *a++ : *b++;
                parent.add(system_, only.row, only.inside);
                (in_left < in_right ? left_only : right_only).emplace_back(&only, slot);
            }
        }
        // Complete equalities leave the fewest matches, so they come first.
        std::stable_partition(shared_.begin(), shared_.end(),
                              [](const SharedRow& s) { return s.slot < 0 && s.row->low == s.row->high; });
        std::ranges::fill(forbidden_, 0);
        for (plain_ = shared_.size(); plain_ && shared_.size() - plain_ < 64 && shared_[plain_ - 1].is_plain();)
            plain_--;
        for (size_t d = plain_; d < shared_.size(); d++)
            for (int codes = 0; codes < 4; codes++) {
                int64_t sum = shared_[d].left->least + shared_[d].right->least + codes / 2 + codes % 2;
                forbidden_[codes] |= uint64_t{!shared_[d].allows(sum)} << (d - plain_);
            }
        pulse_.spend(100 + 4 * (left.slots.size() + right.slots.size()));
    }

    void arrange(Side& side, const States& child, const Slot* SharedRow::* source, const Moves& moves) {
        side.shared = {};
        for (const SharedRow& shared : shared_)
            side.shared.add(system_, (shared.*source)->row, (shared.*source)->inside);
        size_t size = child.size(), words = side.shared.words, parent_words = parent_->layout.words;
        std::vector<uint64_t> sums(size * words);
        std::vector<std::pair<uint64_t, uint32_t>> order(size);
        for (size_t s = 0; s < size; s++) {
            for (size_t d = 0; d < shared_.size(); d++) {
                const Slot& to = side.shared.slots[d];
                sums[s * words + to.word] |= to.code((shared_[d].*source)->read(child.key(s)));
            }
            order[s] = {sums[s * words], s};
            pulse_.spend(12 + child.layout.slots.size());
        }
        std::sort(order.begin(), order.end(), [&](const auto& a, const auto& b) {
            if (a.first != b.first) return a.first < b.first;
            for (size_t w = 1; w < words; w++)
                if (sums[a.second * words + w] != sums[b.second * words + w])
                    return sums[a.second * words + w] < sums[b.second * words + w];
            return a.second < b.second;
        });
        side.states.resize(size), side.sums.resize(size * words), side.parts.assign(size * parent_words, 0);
        side.codes.assign(size, 0);
        for (size_t k = 0; k < size; k++) {
            uint32_t s = side.states[k] = order[k].second;
            std::copy_n(&sums[s * words], words, &side.sums[k * words]);
            for (auto [from, slot] : moves) {
                const Slot& to = parent_->layout.slots[slot];
                side.parts[k * parent_words + to.word] |= to.code(from->read(child.key(s)));
            }
            // The two parts of a plain row's code may wrap, but their sum does not.
            for (size_t d = plain_; d < shared_.size(); d++) {
                int64_t sum = side.sum(k, d);
                side.codes[k] |= uint64_t(sum - side.shared.slots[d].least) << (d - plain_);
                if (shared_[d].slot < 0) continue;
                const Slot& to = parent_->layout.slots[shared_[d].slot];
                side.parts[k * parent_words + to.word] += to.code(&side == &left_ ? sum : sum + to.least);
            }
            pulse_.spend(1 + (shared_.size() - plain_) / 4);
        }
    }

    // The states in each range agree on the first `depth` shared rows, whose sums are in `prefix_`.
    void match(size_t depth, Range a, Range b) {
        if (depth == shared_.size() || (depth >= plain_ && std::min(a.end - a.begin, b.end - b.begin) <= kFewToTest))
            return emit(a, b);
        if (depth > kDeepestMatch) throw OverBudget{};
        const SharedRow& shared = shared_[depth];
        int64_t least = shared.row->low - (shared.row->total - shared.inside), most = shared.row->high;
        for (size_t i = a.begin, i_end; i < a.end; i = i_end) {
            int64_t x = left_.sum(i, depth), y;
            i_end = left_.first_from(i, a.end, depth, x + 1);
            size_t j = right_.first_from(b.begin, b.end, depth, least - x);
            for (size_t j_end; j < b.end && x + (y = right_.sum(j, depth)) <= most; j = j_end) {
                j_end = right_.first_from(j, b.end, depth, y + 1);
                if (shared.slot >= 0 && depth < plain_) {
                    const Slot& to = parent_->layout.slots[shared.slot];
                    prefix_[to.word] &= ~(to.mask << to.shift);
                    prefix_[to.word] |= to.code(canonical(*shared.row, shared.inside, x + y));
                }
                match(depth + 1, {i, i_end}, {j, j_end});
            }
            pulse_.spend(5);
        }
        if (pulse_.spent() > max_steps_) throw OverBudget{};
    }

    // The pairs that the plain rows allow.
    void emit(Range a, Range b) {
        size_t words = key_.size();
        for (size_t i = a.begin; i < a.end; i++) {
            uint64_t own = left_.codes[i], before = ways.size();
            uint64_t ones = (own & forbidden_[2]) | (~own & forbidden_[0]),
                     zeros = (own & forbidden_[3]) | (~own & forbidden_[1]);
            for (size_t j = b.begin; j < b.end && !(ones & zeros); j++) {
                if ((right_.codes[j] & (ones | zeros)) != ones) continue;
                for (size_t w = 0; w < words; w++)
                    key_[w] = prefix_[w] + left_.parts[i * words + w] + right_.parts[j * words + w];
                ways.push_back({left_.states[i], right_.states[j]});
                targets.push_back(index_.number(key_));
            }
            pulse_.spend((12 + words) * (ways.size() - before) + (b.end - b.begin) / 8 + 1);
            check_budget(0);
        }
    }

    static constexpr size_t kFewToTest = 24;
    static constexpr size_t kDeepestMatch = 2000;  // Keeps the recursion within a thread's stack.

    const System& system_;
    Pulse& pulse_;
    uint64_t max_steps_, max_bytes_;
    std::vector<SharedRow> shared_;
    size_t plain_ = 0;       // The shared rows from this one on are plain,
    uint64_t forbidden_[4];  // and these have a bit for each that rules out left code k / 2 with right code k % 2.
    Side left_, right_;
    States* parent_ = nullptr;
    Numbering index_;
    std::vector<uint64_t> prefix_, key_;
};

}  // namespace distmhd
