// Simulated annealing on a tree by rotations: ((a, b), c) becomes ((a, c), b), which changes one cut and two joins.
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "hypergraph.hpp"
#include "pair_pass.hpp"
#include "pulse.hpp"

namespace distmhd {

namespace {

double env(const char* n, double d) {
    auto* s = getenv(n);
    return s ? atof(s) : d;
}
// The squared number of states for a width in bits. Very wide cuts grow slowly instead, to stay within a double.
double squared(float width) { return width < 200 ? std::exp2(2.0 * width) : 0x1p400 * std::pow(width / 200, 30); }

class Annealer {
  public:
    Annealer(const Hypergraph& graph, const Joins& tree)
        : graph_(graph), nodes_(2 * graph.size() - 1), mark_(graph.weight.size()), buffer_(graph.weight.size() + 1) {
        std::vector<std::vector<uint32_t>> pins(nodes_.size());  // How many vertices of each leg lie below.
        std::vector<uint32_t> below(graph.weight.size());
        for (size_t v = 0; v < graph.size(); v++)
            nodes_[v].legs = graph.edges_of[v], pins[v].assign(nodes_[v].legs.size(), 1);
        for (size_t v = graph.size(); v < nodes_.size(); v++) {
            Join& node = nodes_[v];
            std::vector<uint32_t> all;
            for (int side = 0; side < 2; side++) {
                uint32_t child = node.child[side] = tree[2 * (v - graph.size()) + side];
                for (size_t k = 0; k < pins[child].size(); k++) {
                    uint32_t e = nodes_[child].legs[k];
                    if (!below[e]) all.push_back(e);
                    below[e] += pins[child][k];
                }
                pins[child] = {};
            }
            float ways = 0, width = 0;
            for (uint32_t e : all) {
                ways += graph.weight[e];
                if (below[e] < graph.vertices_of[e].size())
                    node.legs.push_back(e), pins[v].push_back(below[e]), width += graph.weight[e];
                below[e] = 0;
            }
            node.way_cost = squared(ways), node.cell_cost = kCellCost * squared(width);
            pulse_.spend(all.size());
        }
    }

    double cost() const {
        double sum = 1;
        for (const Join& node : nodes_) sum += node.way_cost + node.cell_cost;
        return sum;
    }

    // A move is judged by the ratio that it makes in the cost of its two joins, with `floor` added to both sides.
    void sweep(double temperature, double floor, Random& random) {
        for (size_t v = graph_.size(); v < nodes_.size(); v++) {
            uint64_t bits = random.next();
            int side = bits & 1;
            if (nodes_[v].child[side] < graph_.size()) side = !side;
            if (nodes_[v].child[side] < graph_.size()) continue;
            double allowed = std::pow(((bits >> 11) + 1) * 0x1p-53, -temperature);
            try_rotation(nodes_[v], side, bits >> 1 & 1, allowed, floor);
        }
    }

    Joins tree() const {
        std::vector<uint32_t> order{uint32_t(nodes_.size() - 1)}, number(nodes_.size());
        for (size_t k = 0; k < order.size(); k++)
            if (order[k] >= graph_.size())
                order.insert(order.end(), nodes_[order[k]].child, nodes_[order[k]].child + 2);
        Joins joins;
        for (auto v = order.rbegin(); v != order.rend(); ++v) {
            number[*v] = *v < graph_.size() ? *v : graph_.size() + joins.size() / 2;
            if (*v >= graph_.size())
                joins.insert(joins.end(), {number[nodes_[*v].child[0]], number[nodes_[*v].child[1]]});
        }
        return joins;
    }

  private:
    const double kCellCost = env("CELL", distmhd::kCellCost);

    struct Join {
        uint32_t child[2] = {0, 0};
        std::vector<uint32_t> legs;  // The edges that cross the node's cut.
        double way_cost = 0, cell_cost = 0;
    };

    // The legs of (a, c) are those of a or c that also lead to b or out of the parent.
    void try_rotation(Join& parent, int side, int kept, double allowed, double floor) {
        Join& inner = nodes_[parent.child[side]];
        const auto &a = nodes_[inner.child[kept]].legs, &b = nodes_[inner.child[!kept]].legs;
        const auto& c = nodes_[parent.child[!side]].legs;
        const float* weight = graph_.weight.data();
        uint32_t *mark = mark_.data(), *legs = buffer_.data();
        if (stamp_ > UINT32_MAX - 8) std::fill(mark_.begin(), mark_.end(), stamp_ = 0);
        uint32_t leads_out = ++stamp_, in_b = ++stamp_, seen = ++stamp_, size = 0;
        float inner_ways = 0, width = 0, parent_ways = 0;
        for (uint32_t e : parent.legs) mark[e] = leads_out;
        for (uint32_t e : b) mark[e] = in_b, parent_ways += weight[e];
        for (const auto* from : {&a, &c})
            for (uint32_t e : *from) {
                uint32_t m = mark[e];
                bool crosses = m - leads_out < 2;
                mark[e] = seen, legs[size] = e, size += crosses;
                inner_ways += weight[e] * (m != seen), width += weight[e] * crosses;
                parent_ways += weight[e] * (m == leads_out);
            }
        pulse_.spend(a.size() + b.size() + c.size() + 10);
        double way_cost = squared(inner_ways), cell_cost = kCellCost * squared(width),
               parent_cost = squared(parent_ways);
        double before = inner.way_cost + inner.cell_cost + parent.way_cost;
        if (way_cost + cell_cost + parent_cost + floor > (before + floor) * allowed) return;
        inner.way_cost = way_cost, inner.cell_cost = cell_cost, parent.way_cost = parent_cost;
        inner.legs.assign(legs, legs + size);
        std::swap(inner.child[!kept], parent.child[!side]);
    }

    const Hypergraph& graph_;
    std::vector<Join> nodes_;
    std::vector<uint32_t> mark_, buffer_;
    uint32_t stamp_ = 0;
    Pulse pulse_;
};

}  // namespace

double anneal(const Hypergraph& graph, Joins& tree, uint64_t moves, double heat, Random& random) {
    const double kHottest = env("HOT", 0.6), kColdest = env("COLD", 0.05), kFloor = env("FLOOR", 1e-3);
    Annealer annealer(graph, tree);
    double cost = annealer.cost(), best = cost, start = kColdest + heat * (kHottest - kColdest);
    uint64_t sweeps = moves / graph.size();
    for (uint64_t k = 0; k < sweeps; k++) {
        double left = 1 - double(k) / sweeps;
        // The last sweeps only descend.
        if (left < 0.03)
            annealer.sweep(0.002, 0, random);
        else
            annealer.sweep(kColdest + (start - kColdest) * left, kFloor * cost, random);
        cost = annealer.cost();
    }
    if (cost < best) tree = annealer.tree();
    return std::log2(std::min(cost, best));
}

}  // namespace distmhd
