// Elimination trees. Variables are neighbours if they share a row. Eliminating one makes its neighbours a clique, and
// it hangs below the first of them that goes after it. So the variables of each row lie on one path.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "core/pulse.hpp"
#include "planning/trees.hpp"

namespace distmhd {

namespace {

// Neighbours as rows of a bit matrix. `fill` is kept up to date edge by edge: it is the missing edges among them.
class Graph {
  public:
    Graph(size_t size, Pulse& pulse)
        : fill(size),
          degree(size),
          words_(words_for(size)),
          bits_(size * words_),
          spans_(size, {words_, 0}),
          pulse_(pulse) {
        pulse_.spend(bits_.size() / 2);
    }

    template <class Visit>
    void for_neighbours(uint32_t v, Visit visit) const {
        for_common(v, v, visit);
    }

    void connect(uint32_t a, uint32_t b) {
        if (bit(row(a), b)) return;
        int64_t common = 0;
        for_common(a, b, [&](uint32_t c) { fill[c]--, common++, changed.push_back(c); });
        for (auto [v, other] : {std::pair(a, b), std::pair(b, a)}) {
            fill[v] += degree[v]++ - common;
            bits_[v * words_ + other / 64] |= uint64_t{1} << other % 64;
            spans_[v] = {std::min<size_t>(spans_[v].first, other / 64),
                         std::max<size_t>(spans_[v].second, other / 64 + 1)};
        }
    }

    // Its neighbours must be a clique.
    void remove(uint32_t v) {
        for_neighbours(v, [&](uint32_t other) {
            fill[other] -= degree[other]-- - degree[v];
            bits_[other * words_ + v / 64] &= ~(uint64_t{1} << v % 64);
            changed.push_back(other);
        });
    }

    std::vector<int64_t> fill, degree;
    std::vector<uint32_t> changed;

  private:
    const uint64_t* row(uint32_t v) const { return &bits_[v * words_]; }

    template <class Visit>
    void for_common(uint32_t a, uint32_t b, Visit visit) const {
        size_t begin = std::max(spans_[a].first, spans_[b].first), end = std::min(spans_[a].second, spans_[b].second);
        size_t visited = 0;
        for (size_t w = begin; w < end; w++)
            for (uint64_t rest = row(a)[w] & row(b)[w]; rest; rest &= rest - 1, visited++)
                visit(64 * w + std::countr_zero(rest));
        pulse_.spend(2 + (std::max(end, begin) - begin + 2 * visited) / 8);
    }

    size_t words_;
    Bits bits_;
    std::vector<std::pair<size_t, size_t>> spans_;  // The words of each row that were ever used.
    Pulse& pulse_;
};

// Subtrees that share nothing are joined smallest first. A variable goes on the left, where it is decided.
uint32_t join_all(std::vector<uint32_t> nodes, size_t variables, std::vector<uint32_t>& sizes, Joins& joins) {
    auto larger = [&](uint32_t a, uint32_t b) { return std::pair(sizes[a], a) > std::pair(sizes[b], b); };
    std::make_heap(nodes.begin(), nodes.end(), larger);
    while (nodes.size() > 1) {
        sizes.push_back(0);
        for (int side = 0; side < 2; side++, nodes.pop_back()) {
            std::pop_heap(nodes.begin(), nodes.end(), larger);
            joins.push_back(nodes.back()), sizes.back() += sizes[nodes.back()];
        }
        nodes.push_back(variables + joins.size() / 2 - 1);
        std::push_heap(nodes.begin(), nodes.end(), larger);
    }
    return nodes[0];
}

}  // namespace

std::optional<std::pair<double, Joins>> elimination_tree(const System& system, const std::vector<uint32_t>& lowest,
                                                         double by_rows, double noise, uint64_t max_steps,
                                                         uint64_t seed) {
    size_t size = system.variables();
    Pulse pulse;
    Random random(seed);
    if (size * words_for(size) > std::min<uint64_t>(max_steps, kMostEliminationWords)) return std::nullopt;
    Graph graph(size, pulse);
    auto make_clique = [&](const std::vector<uint32_t>& members) {
        for (size_t i = 0; i < members.size() && pulse.spent() <= max_steps;
             pulse.spend(i++ / 4), graph.changed.clear())
            for (size_t j = 0; j < i; j++) graph.connect(members[i], members[j]);
    };
    std::vector<uint32_t> members;
    std::vector<double> tie(size), scale(size);
    for (const Row& row : system.rows) {
        members.clear();
        for (const Term& term : row.terms) members.push_back(term.variable);
        make_clique(members);
    }
    for (size_t x = 0; x < size; x++)
        tie[x] = by_rows * system.occurrences[x].size() * (1 + 0.3 * random.unit()) + random.unit();

    for (double& factor : scale) factor = 1 + noise * random.unit();

    std::vector<uint8_t> late(size, !lowest.empty());
    for (uint32_t x : lowest) late[variable_of(x, size)] = false;
    using Rank = std::tuple<uint8_t, double, double, uint32_t>;
    std::vector<Rank> ranks(size);
    auto rank = [&](uint32_t x) { return ranks[x] = {late[x], graph.fill[x] * scale[x], tie[x], x}; };
    std::set<Rank> queue;
    for (uint32_t x = 0; x < size; x++) queue.insert(rank(x));

    Joins joins;
    std::vector<uint32_t> sizes(size, 1), roots, node_of(size, kNoNode);
    std::vector<std::vector<uint32_t>> earlier(size);  // The neighbours that went before.
    double cost = 0;
    while (!queue.empty() && pulse.spent() <= max_steps) {
        uint32_t x = std::get<3>(queue.extract(queue.begin()).value());
        members.clear();
        graph.for_neighbours(x, [&](uint32_t other) { members.push_back(other), earlier[other].push_back(x); });
        cost += std::exp2(std::min<double>(members.size(), 1000));
        std::vector<uint32_t> changed;
        for (size_t i = 0; graph.fill[x] && pulse.spent() <= max_steps; pulse.spend(i++ / 4)) {
            for (size_t j = 0; j < i; j++) graph.connect(members[i], members[j]);
            std::ranges::sort(graph.changed);
            std::ranges::unique_copy(graph.changed, std::back_inserter(changed));
            pulse.spend(graph.changed.size()), graph.changed.clear();
        }
        graph.remove(x);
        changed.insert(changed.end(), members.begin(), members.end());
        graph.changed.clear();
        for (uint32_t other : changed)
            if (other != x && std::get<1>(ranks[other]) != graph.fill[other] * scale[other])
                queue.erase(ranks[other]), queue.insert(rank(other)), pulse.spend(20);

        std::vector<uint32_t> children;
        for (uint32_t other : std::exchange(earlier[x], {}))
            if (node_of[other] != kNoNode) children.push_back(std::exchange(node_of[other], kNoNode));
        node_of[x] = x;
        if (!children.empty()) {
            uint32_t below = join_all(children, size, sizes, joins);
            joins.insert(joins.end(), {x, below}), sizes.push_back(sizes[below] + 1);
            node_of[x] = sizes.size() - 1;
        }
        if (members.empty()) roots.push_back(node_of[x]);
        pulse.spend(50 + members.size());
    }
    if (pulse.spent() > max_steps) return std::nullopt;
    join_all(roots, size, sizes, joins);
    return std::pair(std::log2(cost), joins);
}

}  // namespace distmhd
