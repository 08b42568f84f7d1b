#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "core/pulse.hpp"
#include "planning/trees.hpp"

namespace distmhd {

namespace {

constexpr float kSparseSumBits = 10;

uint32_t join_nodes(Joins& joins, size_t leaves, uint32_t a, uint32_t b) {
    if (a == kNoNode || b == kNoNode) return std::min(a, b);
    joins.insert(joins.end(), {a, b});
    return leaves + joins.size() / 2 - 1;
}

// A value that few solutions have still has states of its own, so this lies between the entropy and one bit.
float bits_of_chance(double p) {
    p = std::clamp(p, 0.0, 1.0);
    return std::max(0.02, 2 * std::log2(std::sqrt(p) + std::sqrt(1 - p)));
}

// The partial sums that half of the row's terms can have.
float bits_of_row(const Row& row) {
    int64_t sums = std::min({row.high, row.total - row.low, row.total / 2});
    if (row.high == row.total) sums = std::min(sums, row.low);
    if (row.low == 0) sums = std::min(sums, row.total - row.high);
    return std::min(std::log2(std::max<int64_t>(sums, 1) + 1.0), row.terms.size() / 2.0);
}

// Vertices that merge with one another. An edge disappears when one vertex is left on it.
class Contraction {
  public:
    explicit Contraction(const Hypergraph& graph)
        : edges_of(graph.edges_of), vertices_of(graph.vertices_of), weight_(graph.weight), marked_(weight_.size()) {}

    float width(uint32_t v) const {
        float sum = 0;
        for (uint32_t e : edges_of[v]) sum += weight_[e];
        return sum;
    }

    // Calls `visit(neighbour, width of the union)`. Edges with very many vertices make no neighbours.
    template <class Visit>
    void for_neighbours(uint32_t v, Visit visit) {
        constexpr size_t kMostVertices = 24;
        float own = width(v);
        for (uint32_t e : edges_of[v]) marked_[e] = true;
        for (uint32_t e : edges_of[v])
            for (size_t k = 0; k < std::min(kMostVertices, vertices_of[e].size()); k++) {
                uint32_t other = vertices_of[e][k];
                if (other == v) continue;
                float sum = own;
                for (uint32_t f : edges_of[other])
                    sum += !marked_[f] ? weight_[f] : vertices_of[f].size() == 2 ? -weight_[f] : 0;
                pulse_.spend(edges_of[other].size());
                visit(other, sum);
            }
        for (uint32_t e : edges_of[v]) marked_[e] = false;
    }

    void merge(uint32_t kept, uint32_t gone) {
        for (uint32_t e : edges_of[kept]) marked_[e] = true;
        for (uint32_t e : edges_of[gone]) {
            pulse_.spend(vertices_of[e].size());
            std::erase(vertices_of[e], gone);
            if (!marked_[e]) vertices_of[e].push_back(kept), edges_of[kept].push_back(e);
        }
        for (uint32_t e : edges_of[kept]) marked_[e] = false;
        std::erase_if(edges_of[kept], [&](uint32_t e) { return vertices_of[e].size() == 1; });
        edges_of[gone].clear();
    }

    std::vector<std::vector<uint32_t>> edges_of, vertices_of;

  private:
    std::vector<float> weight_;
    std::vector<uint8_t> marked_;
    Pulse pulse_;
};

void index_edges(Hypergraph& graph) {
    graph.edges_of.assign(graph.node_of.size(), {});
    for (uint32_t e = 0; e < graph.vertices_of.size(); e++) {
        if (graph.vertices_of[e].size() == 1) graph.vertices_of[e].clear();
        for (uint32_t v : graph.vertices_of[e]) graph.edges_of[v].push_back(e);
    }
}

void contract_narrow_unions(Hypergraph& graph) {
    Contraction contraction(graph);
    std::vector<uint32_t> number(graph.size()), nodes, sizes = std::move(graph.variables_of);
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t v = 0; v < graph.size(); v++) {
            // Two groups that share a row with many partial sums have a narrow union, but a dear join. With very
            // many, each variable doubles the sums, and the row is best met in the middle.
            auto heavy = [&](uint32_t e) { return graph.weight[e] > (sizes[v] > 1 ? 1.01 : kSparseSumBits); };
            if (std::any_of(contraction.edges_of[v].begin(), contraction.edges_of[v].end(), heavy)) continue;
            uint32_t host = kNoNode;
            contraction.for_neighbours(v, [&](uint32_t other, float width) {
                if (width <= contraction.width(other) + 1e-3 && (host == kNoNode || sizes[other] > sizes[host]))
                    host = other;
            });
            if (host == kNoNode) continue;
            contraction.merge(host, v);
            graph.node_of[host] = join_nodes(graph.joins, graph.variables, graph.node_of[host], graph.node_of[v]);
            sizes[host] += sizes[v], number[v] = kNoNode, changed = true;
        }
    }
    for (uint32_t v = 0; v < graph.size(); v++)
        if (number[v] != kNoNode)
            number[v] = nodes.size(), nodes.push_back(graph.node_of[v]), graph.variables_of.push_back(sizes[v]);
    graph.node_of = nodes;
    graph.vertices_of = contraction.vertices_of;
    for (auto& vertices : graph.vertices_of)
        for (uint32_t& v : vertices) v = number[v];
    index_edges(graph);
}

}  // namespace

Hypergraph model_of(const System& system, bool rows_as_vertices, const std::vector<double>& marginals, bool contract,
                    Random& random) {
    Hypergraph graph;
    graph.variables = system.variables();
    // As a vertex, a row takes its variables one at a time and for nothing, which misleads where it has many sums.
    auto has_few_sums = [](const Row& row) { return bits_of_row(row) <= kSparseSumBits; };
    graph.rows_as_vertices = rows_as_vertices && !system.rows.empty() && std::ranges::all_of(system.rows, has_few_sums);
    if (graph.rows_as_vertices) {
        graph.node_of.assign(system.rows.size(), kNoNode);
        for (uint32_t x = 0; x < system.variables(); x++) {
            auto& rows = graph.vertices_of.emplace_back();
            for (const Occurrence& at : system.occurrences[x]) rows.push_back(at.row);
            graph.weight.push_back(marginals.empty() ? 1 : bits_of_chance(marginals.at(x)));
            uint32_t& host = graph.node_of[rows.empty() ? 0 : rows[random.below(rows.size())]];
            host = join_nodes(graph.joins, graph.variables, host, x);
        }
    } else {
        graph.node_of.resize(system.variables());
        std::iota(graph.node_of.begin(), graph.node_of.end(), 0);
        for (const Row& row : system.rows) {
            auto& variables = graph.vertices_of.emplace_back();
            for (const Term& term : row.terms) variables.push_back(term.variable);
            graph.weight.push_back(bits_of_row(row));
        }
    }
    graph.variables_of.assign(graph.node_of.size(), 1);
    index_edges(graph);
    if (contract) contract_narrow_unions(graph);
    return graph;
}

// Always merge the two neighbours whose union grows least, with noise so that each seed gives another tree.
Joins greedy_tree(const Hypergraph& graph, Random& random) {
    struct Candidate {
        double growth;
        uint32_t a, b, a_node, b_node;
        bool operator<(const Candidate& other) const { return growth > other.growth; }
    };
    Contraction contraction(graph);
    std::priority_queue<Candidate> queue;
    std::vector<uint32_t> node(graph.size());
    std::iota(node.begin(), node.end(), 0);
    auto offer = [&](uint32_t v) {
        float own = contraction.width(v);
        contraction.for_neighbours(v, [&](uint32_t other, float width) {
            double growth = width - 0.4 * (own + contraction.width(other)) + random.unit();
            queue.push({growth, v, other, node[v], node[other]});
        });
    };
    for (uint32_t v = 0; v < graph.size(); v++) offer(v);
    Joins tree;
    while (!queue.empty()) {
        Candidate best = queue.top();
        queue.pop();
        if (node[best.a] != best.a_node || node[best.b] != best.b_node) continue;
        contraction.merge(best.a, best.b);
        node[best.a] = join_nodes(tree, graph.size(), best.a_node, best.b_node), node[best.b] = kNoNode;
        offer(best.a);
    }
    uint32_t root = kNoNode;
    for (uint32_t rest : node) root = join_nodes(tree, graph.size(), root, rest);
    return tree;
}

Joins variable_tree(const Hypergraph& graph, const Joins& tree) {
    Joins joins = graph.joins;
    std::vector<uint32_t> node = graph.node_of;
    for (size_t k = 0; k < tree.size(); k += 2)
        node.push_back(join_nodes(joins, graph.variables, node[tree[k]], node[tree[k + 1]]));
    return joins;
}

}  // namespace distmhd
