// Starting trees from grown regions: a line, a recursive bisection, and a line of bisected stages. All start at the
// periphery of the hypergraph and break ties at random, so the order of a file does not matter.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "core/pulse.hpp"
#include "planning/trees.hpp"

namespace distmhd {

namespace {

class Grower {
  public:
    Grower(const Hypergraph& graph, Random& random)
        : graph_(graph),
          random_(random),
          ageing_(random.below(2) ? 1e-6 : 0.02 * random.unit()),
          stamp_(graph.size()),
          gain_(graph.size()),
          members_(graph.weight.size()),
          left_(graph.weight.size()) {}

    // Reorders `vertices` so that the edges between each prefix and the rest stay light, and returns their weights.
    std::vector<float> grow(std::span<uint32_t> vertices) {
        for (uint32_t v : vertices)
            for (uint32_t e : graph_.edges_of[v]) members_[e].clear();
        for (uint32_t v : vertices)
            for (uint32_t e : graph_.edges_of[v]) members_[e].push_back(v);
        uint32_t start = farthest_from(farthest_from(vertices[random_.below(vertices.size())]));
        now_++;
        for (uint32_t v : vertices) {
            gain_[v] = 1e-7 * random_.unit();
            for (uint32_t e : graph_.edges_of[v])
                if ((left_[e] = members_[e].size()) > 1) gain_[v] -= graph_.weight[e];
        }
        std::vector<uint32_t> order;
        std::vector<float> cuts;
        queue_ = {};
        queue_.emplace(gain_[start], start);
        float cut = 0;
        for (size_t unreached = 0; order.size() < vertices.size();) {
            uint32_t v = queue_.empty() ? vertices[unreached++] : queue_.top().second;
            if (!queue_.empty()) queue_.pop();
            if (stamp_[v] == now_) continue;
            stamp_[v] = now_;
            order.push_back(v);
            for (uint32_t e : graph_.edges_of[v]) cut += advance(e, order.size());
            cuts.push_back(cut);
        }
        std::copy(order.begin(), order.end(), vertices.begin());
        return cuts;
    }

  private:
    // One more vertex of the edge has joined the region. Returns the change in the weight of the cut.
    float advance(uint32_t e, size_t time) {
        constexpr size_t kNearlyDone = 16;
        bool opened = left_[e] == members_[e].size();
        size_t left = --left_[e];
        float weight = graph_.weight[e];
        // A vertex gains by not opening the edge, and by its share in closing it. Edges opened early count for more.
        auto share = [&](size_t vertices) { return vertices <= kNearlyDone ? weight / vertices : 0; };
        if (left && (opened || left <= kNearlyDone)) {
            double gain = share(left) + (opened ? weight / (1 + ageing_ * time) : -share(left + 1));
            for (uint32_t v : members_[e])
                if (stamp_[v] != now_) queue_.emplace(gain_[v] += gain, v);
            pulse_.spend(10 * members_[e].size());
        }
        return (opened ? weight : 0) - (left ? 0 : weight);
    }

    uint32_t farthest_from(uint32_t start) {
        std::vector<uint32_t> reached{start};
        stamp_[start] = ++now_;
        for (size_t k = 0; k < reached.size(); k++)
            for (uint32_t e : graph_.edges_of[reached[k]]) {
                if (left_[e] == kNoNode - now_) continue;  // Between growths, left_ marks the edges seen.
                left_[e] = kNoNode - now_;
                for (uint32_t v : members_[e])
                    if (stamp_[v] != now_) stamp_[v] = now_, reached.push_back(v);
            }
        return reached.back();
    }

    const Hypergraph& graph_;
    Random& random_;
    double ageing_;
    uint32_t now_ = 0;
    std::vector<uint32_t> stamp_;
    std::vector<double> gain_;
    std::vector<std::vector<uint32_t>> members_;
    std::vector<uint32_t> left_;
    std::priority_queue<std::pair<double, uint32_t>> queue_;
    Pulse pulse_;
};

uint32_t bisect(Grower& grower, std::span<uint32_t> vertices, size_t leaves, Joins& tree) {
    size_t size = vertices.size(), best = size / 2;
    if (size == 1) return vertices[0];
    if (size > 2) {
        std::vector<float> cuts = grower.grow(vertices);
        auto badness = [&](size_t k) { return cuts[k - 1] + std::abs(2.0 * k / size - 1); };
        for (size_t k = (size + 2) / 3; k <= size * 2 / 3; k++)
            if (badness(k) < badness(best)) best = k;
    }
    uint32_t left = bisect(grower, vertices.first(best), leaves, tree);
    uint32_t right = bisect(grower, vertices.subspan(best), leaves, tree);
    tree.insert(tree.end(), {left, right});
    return leaves + tree.size() / 2 - 1;
}

std::vector<uint32_t> all_vertices(const Hypergraph& graph) {
    std::vector<uint32_t> vertices(graph.size());
    std::iota(vertices.begin(), vertices.end(), 0);
    return vertices;
}

}  // namespace

Joins line_tree(const Hypergraph& graph, Random& random) {
    std::vector<uint32_t> vertices = all_vertices(graph);
    Grower(graph, random).grow(vertices);
    Joins tree;
    for (uint32_t k = 1; k < vertices.size(); k++)
        tree.insert(tree.end(), {k == 1 ? vertices[0] : uint32_t(graph.size() + k - 2), vertices[k]});
    return tree;
}

Joins bisection_tree(const Hypergraph& graph, Random& random) {
    std::vector<uint32_t> vertices = all_vertices(graph);
    Grower grower(graph, random);
    Joins tree;
    bisect(grower, vertices, graph.size(), tree);
    return tree;
}

// A stage ends where the cut is lighter than anywhere near.
Joins stages_tree(const Hypergraph& graph, Random& random) {
    std::vector<uint32_t> vertices = all_vertices(graph);
    Grower grower(graph, random);
    std::vector<float> cuts = grower.grow(vertices);
    size_t size = vertices.size(), near = 1 + std::sqrt(size) * (1 + random.unit());
    auto lightest = [&](size_t begin, size_t end) { return *std::min_element(&cuts[begin], &cuts[end - 1] + 1); };
    Joins tree;
    for (size_t begin = 0, end = 1, done = 0; begin < size; end++) {
        if (end < size && (end < begin + near || cuts[end - 1] >= cuts[end] ||
                           cuts[end - 1] > lightest(end - std::max<size_t>(near / 2, 2), std::min(end + near, size))))
            continue;
        uint32_t stage = bisect(grower, std::span(vertices).subspan(begin, end - begin), size, tree);
        if (begin) tree.insert(tree.end(), {uint32_t(done), stage});
        done = begin ? size + tree.size() / 2 - 1 : stage, begin = end;
    }
    return tree;
}

}  // namespace distmhd
