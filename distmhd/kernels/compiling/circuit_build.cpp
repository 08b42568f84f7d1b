// The one-sided pass: from the leaves up, join the states of two children wherever their shared rows allow it.
#include <numeric>
#include <stdexcept>
#include <utility>

#include "compiling/joiner.hpp"
#include "compiling/lookahead.hpp"

namespace distmhd {

namespace {

// Looking ahead costs ten joins of a state, so it starts at this width, and goes on if an eighth of a sample dies.
constexpr size_t kLookaheadWidth = 256, kLookaheadSample = 48;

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
