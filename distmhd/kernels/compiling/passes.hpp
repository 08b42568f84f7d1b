// The two passes over a circuit, in any semiring: a type with `+=` for alternatives and `*` for independent parts,
// whose default value is its zero. `settle` sees the values of each node once they are complete, and may rescale them.
#pragma once

#include "compiling/circuit.hpp"
#include "core/pulse.hpp"

namespace distmhd {

template <class Value>
using StateValues = std::vector<std::vector<Value>>;

inline constexpr auto kAsTheyAre = [](auto&) {};

// For each state, the sum over the assignments below it. `leaf(variable, value)` gives the factor of a variable.
template <class Leaf, class Settle = decltype(kAsTheyAre)>
auto inside_pass(const Circuit& circuit, Leaf leaf, Settle settle = {}) {
    Pulse pulse;
    StateValues<decltype(leaf(0, 0))> inside(circuit.nodes.size());
    for (size_t v = 0; v < inside.size(); v++) {
        const Node& node = circuit.nodes[v];
        inside[v].resize(node.width);
        const auto *left = inside[node.left].data(), *right = inside[node.right].data();
        for (uint32_t s = 0; s < node.width; s++)
            if (auto& sum = inside[v][s]; v < circuit.variables)
                sum = leaf(v, node.values[s]);
            else
                for (Way way : node.ways_of(s)) sum += left[way.left] * right[way.right];
        settle(inside[v]), pulse.spend(node.ways.size());
    }
    return inside;
}

// For each state, the sum over the assignments of all other variables that complete it.
template <class Value, class Settle = decltype(kAsTheyAre)>
StateValues<Value> outside_pass(const Circuit& circuit, const StateValues<Value>& inside, Value one,
                                Settle settle = {}) {
    StateValues<Value> outside(inside.size());
    outside.back().assign(inside.back().size(), one);
    for (size_t v = circuit.root(); v >= circuit.variables; v--) {
        const Node& node = circuit.nodes[v];
        auto &left = outside[node.left], &right = outside[node.right];
        left.resize(inside[node.left].size()), right.resize(inside[node.right].size());
        for (uint32_t s = 0; s < node.width; s++)
            for (Way way : node.ways_of(s)) {
                left[way.left] += outside[v][s] * inside[node.right][way.right];
                right[way.right] += outside[v][s] * inside[node.left][way.left];
            }
        settle(left), settle(right);
    }
    return outside;
}

}  // namespace distmhd
