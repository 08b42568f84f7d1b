// The greatest distance by (max, +) over pairs of states. An entry is at most the sum of the distances, below 2^31.
#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "core/arena.hpp"
#include "core/pulse.hpp"
#include "pairs/pair_pass.hpp"

namespace distmhd {

namespace {

struct Matrix {
    int32_t* cells;
    size_t columns;

    int32_t* row(size_t s) const { return cells + s * columns; }
};

void mirror_lower_triangle(Matrix square, Pulse& pulse) {
    constexpr size_t kTile = 32;
    for (size_t top = 0; top < square.columns; top += kTile) {
        for (size_t left = 0; left <= top; left += kTile)
            for (size_t s = top; s < std::min(top + kTile, square.columns); s++)
                for (size_t t = left; t < std::min(left + kTile, s); t++) square.row(t)[s] = square.row(s)[t];
        pulse.spend(top * kTile);
    }
}

void join(const Node& a, const Node& b, Matrix left, Matrix right, Matrix parent, Pulse& pulse) {
    std::vector<int32_t> through(b.ways.size());
    std::vector<uint32_t> state(b.ways.size());
    for (uint32_t t = 0; t < b.width; t++) std::fill(&state[0] + b.starts[t], &state[0] + b.starts[t + 1], t);
    for (uint32_t s = 0; s < a.width; s++) {
        size_t ways = &a == &b ? b.starts[s + 1] : b.ways.size();
        std::fill_n(through.begin(), ways, 0);
        for (Way way : a.ways_of(s)) {
            const int32_t *l = left.row(way.left), *r = right.row(way.right);
            for (size_t k = 0; k < ways; k++) through[k] = std::max(through[k], l[b.ways[k].left] + r[b.ways[k].right]);
            pulse.spend(ways);
        }
        int32_t* out = parent.row(s);  // Fresh pages hold zeros.
        for (size_t k = 0; k < ways; k++) out[state[k]] = std::max(out[state[k]], through[k]);
    }
    if (&a == &b) mirror_lower_triangle(parent, pulse);
}

std::pair<Way, Way> ways_reaching(int32_t distance, std::span<const Way> ways1, std::span<const Way> ways2, Matrix left,
                                  Matrix right, Pulse& pulse) {
    for (Way a : ways1) {
        for (Way b : ways2)
            if (left.row(a.left)[b.left] + right.row(a.right)[b.right] == distance) return {a, b};
        pulse.spend(ways2.size());
    }
    throw std::logic_error("a greatest distance has no ways that reach it");
}

}  // namespace

FarPair farthest_pair(const Circuit& first, const Circuit& second, const std::vector<int64_t>& distances) {
    require_same_tree(first, second);
    require_one_per_variable(first, distances);
    if (!first.satisfiable() || !second.satisfiable()) throw std::invalid_argument("the circuit has no solution");
    if (std::accumulate(distances.begin(), distances.end(), int64_t{0}) > INT32_MAX)
        throw std::invalid_argument("the distances are too large");
    size_t nodes = first.nodes.size(), cells = 0;
    for (size_t v = 0; v < nodes; v++) cells += size_t{first.nodes[v].width} * second.nodes[v].width;
    Arena arena;
    Pulse pulse;
    std::vector<Matrix> tables;
    int32_t* next = arena.room_for<int32_t>(cells);
    for (size_t v = 0; v < nodes; v++) {
        const Node &a = first.nodes[v], &b = second.nodes[v];
        tables.push_back({next, b.width});
        next += size_t{a.width} * b.width;
        if (v >= first.variables) join(a, b, tables[a.left], tables[a.right], tables[v], pulse);
        for (uint32_t s = 0; v < first.variables && s < a.width; s++)
            for (uint32_t t = 0; t < b.width; t++) tables[v].row(s)[t] = a.values[s] == b.values[t] ? 0 : distances[v];
    }
    std::vector<uint32_t> s(nodes), t(nodes);
    for (size_t v = first.root(); v >= first.variables; v--) {
        const Node& node = first.nodes[v];
        auto [a, b] = ways_reaching(tables[v].row(s[v])[t[v]], node.ways_of(s[v]), second.nodes[v].ways_of(t[v]),
                                    tables[node.left], tables[node.right], pulse);
        s[node.left] = a.left, s[node.right] = a.right, t[node.left] = b.left, t[node.right] = b.right;
    }
    FarPair pair{*tables.back().cells, {}, {}};
    first.append_solution(s, pair.first), second.append_solution(t, pair.second);
    return pair;
}

}  // namespace distmhd
