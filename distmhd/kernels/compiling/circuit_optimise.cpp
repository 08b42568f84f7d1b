// Linear objectives over the solutions of a circuit, by (max, +) passes over its ways.
#include <algorithm>
#include <stdexcept>

#include "compiling/passes.hpp"

namespace distmhd {

namespace {

struct Gain {
    int64_t most = INT64_MIN;

    void operator+=(Gain other) { most = std::max(most, other.most); }
    Gain operator*(Gain other) const { return {most + other.most}; }
};

StateValues<Gain> best_inside(const Circuit& circuit, const std::vector<int64_t>& gains) {
    require_one_per_variable(circuit, gains);
    return inside_pass(circuit, [&](size_t x, int value) { return Gain{value * gains[x]}; });
}

}  // namespace

std::pair<int64_t, Bits> best_solution(const Circuit& circuit, const std::vector<int64_t>& gains) {
    if (!circuit.satisfiable()) throw std::invalid_argument("the circuit has no solution");
    auto best = best_inside(circuit, gains);
    std::vector<uint32_t> state(circuit.nodes.size());
    for (size_t v = circuit.root(); v >= circuit.variables; v--) {
        const Node& node = circuit.nodes[v];
        for (Way way : node.ways_of(state[v]))
            if ((best[node.left][way.left] * best[node.right][way.right]).most == best[v][state[v]].most)
                state[node.left] = way.left, state[node.right] = way.right;
    }
    Bits solution;
    circuit.append_solution(state, solution);
    return {best[circuit.root()][0].most, solution};
}

Circuit gaining_at_least(const Circuit& circuit, const std::vector<int64_t>& gains, int64_t least) {
    auto inside = best_inside(circuit, gains), outside = outside_pass(circuit, inside, Gain{0});
    return circuit.filtered(circuit.leaves_reachable(), [&](size_t v, uint32_t s, Way way) {
        const Node& node = circuit.nodes[v];
        return (outside[v][s] * inside[node.left][way.left] * inside[node.right][way.right]).most >= least;
    });
}

}  // namespace distmhd
