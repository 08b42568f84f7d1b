// Linear objectives over the solutions of a circuit, by (max, +) passes over its ways.
#include <algorithm>
#include <stdexcept>

#include "compiling/circuit.hpp"
#include "core/pulse.hpp"

namespace distmhd {

namespace {

using Gains = std::vector<std::vector<int64_t>>;

// For each state, the greatest gain of the variables below it.
Gains best_inside(const Circuit& circuit, const std::vector<int64_t>& gains) {
    require_one_per_variable(circuit, gains);
    Pulse pulse;
    Gains best(circuit.nodes.size());
    for (size_t v = 0; v < circuit.nodes.size(); v++) {
        const Node& node = circuit.nodes[v];
        best[v].resize(node.width);
        const int64_t *left = best[node.left].data(), *right = best[node.right].data();
        for (uint32_t s = 0; s < node.width; s++) {
            int64_t most = v < circuit.variables ? node.values[s] * gains[v] : INT64_MIN;
            if (v >= circuit.variables)
                for (Way way : node.ways_of(s)) most = std::max(most, left[way.left] + right[way.right]);
            best[v][s] = most;
        }
        pulse.spend(node.ways.size());
    }
    return best;
}

}  // namespace

std::pair<int64_t, Bits> best_solution(const Circuit& circuit, const std::vector<int64_t>& gains) {
    if (!circuit.satisfiable()) throw std::invalid_argument("the circuit has no solution");
    Gains best = best_inside(circuit, gains);
    std::vector<uint32_t> state(circuit.nodes.size());
    for (size_t v = circuit.root(); v >= circuit.variables; v--) {
        const Node& node = circuit.nodes[v];
        for (Way way : node.ways_of(state[v]))
            if (best[node.left][way.left] + best[node.right][way.right] == best[v][state[v]])
                state[node.left] = way.left, state[node.right] = way.right;
    }
    Bits solution;
    circuit.append_solution(state, solution);
    return {best[circuit.root()][0], solution};
}

Circuit gaining_at_least(const Circuit& circuit, const std::vector<int64_t>& gains, int64_t least) {
    Gains inside = best_inside(circuit, gains), outside(circuit.nodes.size());
    outside[circuit.root()] = {0};
    for (size_t v = circuit.root(); v >= circuit.variables; v--) {
        const Node& node = circuit.nodes[v];
        auto &left = outside[node.left], &right = outside[node.right];
        left.assign(circuit.nodes[node.left].width, INT64_MIN);
        right.assign(circuit.nodes[node.right].width, INT64_MIN);
        for (uint32_t s = 0; s < node.width; s++)
            for (Way way : node.ways_of(s)) {
                left[way.left] = std::max(left[way.left], outside[v][s] + inside[node.right][way.right]);
                right[way.right] = std::max(right[way.right], outside[v][s] + inside[node.left][way.left]);
            }
    }
    return circuit.filtered(circuit.leaves_reachable(), [&](size_t v, uint32_t s, Way way) {
        const Node& node = circuit.nodes[v];
        return outside[v][s] + inside[node.left][way.left] + inside[node.right][way.right] >= least;
    });
}

}  // namespace distmhd
