// The one-sided pass: from the leaves up, join the states of two children wherever their shared rows allow it.
#include <numeric>
#include <stdexcept>
#include <utility>

#include "compiling/circuit.hpp"
#include "compiling/lookahead.hpp"
#include "compiling/states.hpp"
#include "core/numbering.hpp"

namespace distmhd {

namespace {

struct OverBudget {};

// Looking ahead costs ten joins of a state, so it starts at this width, and goes on if an eighth of a sample dies.
constexpr size_t kLookaheadWidth = 256, kLookaheadSample = 48;

// A child's states in the order of their sums on the shared rows, each with its part of the parent's key.
struct Side {
    Layout shared;
    std::vector<uint32_t> states;
    std::vector<uint64_t> sums, parts;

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
        check_budget((left.size() + right.size()) * 8 * (3 + 3 * std::max(left.layout.words, right.layout.words)));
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
        for (size_t k = 0; k < size; k++) {
            uint32_t s = side.states[k] = order[k].second;
            std::copy_n(&sums[s * words], words, &side.sums[k * words]);
            for (auto [from, slot] : moves) {
                const Slot& to = parent_->layout.slots[slot];
                side.parts[k * parent_words + to.word] |= to.code(from->read(child.key(s)));
            }
            pulse_.spend(1);
        }
    }

    // The states in each range agree on the first `depth` shared rows, whose sums are in `prefix_`.
    void match(size_t depth, Range a, Range b) {
        if (depth == shared_.size()) return emit(a, b);
        if (depth > kDeepestMatch) throw OverBudget{};
        const SharedRow& shared = shared_[depth];
        int64_t least = shared.row->low - (shared.row->total - shared.inside), most = shared.row->high;
        for (size_t i = a.begin, i_end; i < a.end; i = i_end) {
            int64_t x = left_.sum(i, depth), y;
            i_end = left_.first_from(i, a.end, depth, x + 1);
            size_t j = right_.first_from(b.begin, b.end, depth, least - x);
            for (size_t j_end; j < b.end && x + (y = right_.sum(j, depth)) <= most; j = j_end) {
                j_end = right_.first_from(j, b.end, depth, y + 1);
                if (shared.slot >= 0) {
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

    void emit(Range a, Range b) {
        size_t words = key_.size();
        for (size_t i = a.begin; i < a.end; i++) {
            for (size_t j = b.begin; j < b.end; j++) {
                for (size_t w = 0; w < words; w++)
                    key_[w] = prefix_[w] | left_.parts[i * words + w] | right_.parts[j * words + w];
                ways.push_back({left_.states[i], right_.states[j]});
                targets.push_back(index_.number(key_));
            }
            pulse_.spend((12 + words) * (b.end - b.begin));
            check_budget(0);
        }
    }

    static constexpr size_t kDeepestMatch = 2000;  // Keeps the recursion within a thread's stack.

    const System& system_;
    Pulse& pulse_;
    uint64_t max_steps_, max_bytes_;
    std::vector<SharedRow> shared_;
    Side left_, right_;
    States* parent_ = nullptr;
    Numbering index_;
    std::vector<uint64_t> prefix_, key_;
};

States leaf_states(const System& system, uint32_t x, Node& node) {
    States states;
    for (const Occurrence& at : system.occurrences[x])
        if (at.weight < system.rows[at.row].total) states.layout.add(system, at.row, at.weight);
    for (int value = 0; value < 2 && !system.contradictory; value++) {
        bool possible = system.fixed[x] != !value;
        std::vector<uint64_t> key(states.layout.words);
        const Slot* slot = states.layout.slots.data();
        for (const Occurrence& at : system.occurrences[x]) {
            const Row& row = system.rows[at.row];
            int64_t sum = at.value == value ? at.weight : 0;
            possible &= sum <= row.high && sum + row.total - at.weight >= row.low;
            if (at.weight < row.total) key[slot->word] |= slot->code(canonical(row, at.weight, sum)), slot++;
        }
        if (!possible) continue;
        node.values[node.width++] = value;
        states.keys.insert(states.keys.end(), key.begin(), key.end());
    }
    return states;
}

// The new number of each state, or UINT32_MAX for one that is dropped from `states`.
template <class Test>
std::vector<uint32_t> drop_dead(States& states, Test may_extend) {
    size_t size = states.size(), words = states.layout.words, dead = 0;
    std::vector<uint32_t> numbers(size);
    std::iota(numbers.begin(), numbers.end(), 0);
    for (size_t k = 0; size >= kLookaheadWidth && k < kLookaheadSample; k++)
        dead += !may_extend(states.key(mix(k + 1) % size));
    if (8 * dead < kLookaheadSample) return numbers;
    uint32_t kept = 0;
    for (size_t s = 0; s < size; s++) {
        numbers[s] = may_extend(states.key(s)) ? kept++ : UINT32_MAX;
        for (size_t w = 0; numbers[s] != UINT32_MAX && w < words; w++)
            states.keys[numbers[s] * words + w] = states.keys[s * words + w];
    }
    states.keys.resize(kept * words);
    return numbers;
}

void group_ways(Node& node, const Joiner& joiner, const std::vector<uint32_t>& numbers) {
    node.starts.assign(node.width + 2, 0);
    for (uint32_t target : joiner.targets)
        if (numbers[target] != UINT32_MAX) node.starts[numbers[target] + 2]++;
    std::partial_sum(node.starts.begin(), node.starts.end(), node.starts.begin());
    node.ways.resize(node.starts.back());
    for (size_t k = 0; k < joiner.ways.size(); k++)
        if (uint32_t s = numbers[joiner.targets[k]]; s != UINT32_MAX) node.ways[node.starts[s + 1]++] = joiner.ways[k];
    node.starts.pop_back();
}

}  // namespace

Circuit bare_tree(size_t variables, const Joins& joins) {
    if (variables < 2 || joins.size() != 2 * (variables - 1))
        throw std::invalid_argument("the tree has the wrong size");
    Circuit circuit{variables, std::vector<Node>(2 * variables - 1)};
    std::vector<uint8_t> used(circuit.nodes.size());
    for (size_t k = 0; k < joins.size(); k++) {
        if (joins[k] >= variables + k / 2 || used[joins[k]]++) throw std::invalid_argument("the joins are not a tree");
        (k % 2 ? circuit.nodes[variables + k / 2].right : circuit.nodes[variables + k / 2].left) = joins[k];
    }
    return circuit;
}

std::optional<Circuit> build_circuit(const System& system, const Joins& joins, uint64_t max_steps, uint64_t max_bytes) {
    Circuit circuit = bare_tree(system.variables(), joins);
    std::vector<Node>& nodes = circuit.nodes;
    std::vector<uint32_t> size(nodes.size(), 1), first(nodes.size());
    for (size_t v = circuit.variables; v < nodes.size(); v++) size[v] = size[nodes[v].left] + size[nodes[v].right];
    for (size_t v = circuit.root(); v >= circuit.variables; v--)
        first[nodes[v].left] = first[v], first[nodes[v].right] = first[v] + size[nodes[v].left];

    Pulse pulse;
    Joiner joiner(system, pulse, max_steps, max_bytes);
    Lookahead lookahead(system, first, pulse);
    std::vector<States> states(nodes.size());
    auto take = [&](uint32_t v) {
        return v < circuit.variables ? leaf_states(system, v, nodes[v]) : std::move(states[v]);
    };
    try {
        for (size_t v = circuit.variables; v < nodes.size(); v++) {
            States left = take(nodes[v].left), right = take(nodes[v].right);
            states[v] = joiner.join(left, right);
            auto numbers = drop_dead(states[v], [&](const uint64_t* key) {
                if (pulse.spent() > max_steps) throw OverBudget{};
                return lookahead.may_extend(states[v].layout, key, first[v], size[v]);
            });
            nodes[v].width = states[v].size();
            group_ways(nodes[v], joiner, numbers);
            joiner.kept_bytes += nodes[v].ways.size() * sizeof(Way) + nodes[v].width * 5;
        }
    } catch (const OverBudget&) {
        return std::nullopt;
    }
    circuit.build_steps = pulse.spent();
    circuit = circuit.assuming({});
    circuit.merge_equal_states();
    return circuit;
}

}  // namespace distmhd
