// A limit on cost, applied to a circuit. Each state is split by the cost of the assignments below it, and only the
// costs that its cheapest completion keeps within the limit remain. So a state becomes at most one for each slack.
#include <algorithm>

#include "compiling/passes.hpp"

namespace distmhd {

namespace {

struct Range {
    int64_t least = INT64_MAX, most = INT64_MIN;

    void operator+=(Range other) { least = std::min(least, other.least), most = std::max(most, other.most); }
    Range operator*(Range other) const { return {least + other.least, most + other.most}; }
};

// The new states of a node. Those of old state s are from `starts[s]` up to `starts[s + 1]`, by rising cost.
struct Levels {
    std::vector<uint32_t> starts{0};
    std::vector<int64_t> costs;
};

}  // namespace

std::optional<Circuit> unfolded(const Circuit& whole, const std::vector<int64_t>& costs, int64_t limit,
                                uint64_t max_steps, uint64_t max_bytes) {
    std::vector<int64_t> gains;
    for (int64_t cost : costs) gains.push_back(-cost);
    Circuit circuit = gaining_at_least(whole, gains, -limit);
    if (!circuit.satisfiable()) return circuit;
    auto inside = inside_pass(circuit, [&](size_t x, int value) { return Range{value * costs[x], value * costs[x]}; });
    auto outside = outside_pass(circuit, inside, Range{0, 0});

    Pulse pulse;
    Circuit result{circuit.variables, std::vector<Node>(circuit.nodes.size())};
    std::vector<Levels> levels(circuit.nodes.size());
    for (size_t x = 0; x < circuit.variables; x++) {
        result.nodes[x] = circuit.nodes[x];
        for (Range own : inside[x])
            levels[x].costs.push_back(own.least), levels[x].starts.push_back(levels[x].costs.size());
    }
    uint64_t kept_bytes = whole.bytes() + 3 * circuit.bytes();
    std::vector<std::pair<int64_t, Way>> found;
    for (size_t v = circuit.variables; v < circuit.nodes.size(); v++) {
        const Node& old = circuit.nodes[v];
        Levels left = std::move(levels[old.left]), right = std::move(levels[old.right]);
        Node& node = result.nodes[v];
        node.left = old.left, node.right = old.right;
        for (uint32_t s = 0; s < old.width; s++, found.clear()) {
            // Costs that stay within the limit whatever follows are one state.
            int64_t most = limit - outside[v][s].least, safe = limit - outside[v][s].most;
            for (Way way : old.ways_of(s))
                for (uint32_t a = left.starts[way.left]; a < left.starts[way.left + 1]; a++) {
                    uint32_t b = right.starts[way.right], first = b;
                    for (; b < right.starts[way.right + 1] && left.costs[a] + right.costs[b] <= most; b++) {
                        int64_t cost = left.costs[a] + right.costs[b];
                        found.push_back({cost <= safe ? inside[v][s].least : cost, {a, b}});
                    }
                    pulse.spend(1 + 6 * (b - first));
                    if (pulse.spent() > max_steps || kept_bytes + 56 * found.size() > max_bytes) return std::nullopt;
                    if (b == first) break;
                }
            std::ranges::stable_sort(found, {}, &std::pair<int64_t, Way>::first);
            for (size_t k = 0; k < found.size(); k++) {
                if (!k || found[k].first != found[k - 1].first)
                    node.starts.push_back(node.ways.size()), levels[v].costs.push_back(found[k].first),
                        kept_bytes += 24;
                node.ways.push_back(found[k].second);
            }
            levels[v].starts.push_back(levels[v].costs.size()), kept_bytes += 3 * sizeof(Way) * found.size();
            if (node.ways.size() > INT32_MAX) return std::nullopt;
        }
        node.width = node.starts.size(), node.starts.push_back(node.ways.size());
    }
    result.build_steps = circuit.build_steps + pulse.spent();
    result = result.assuming({});
    result.merge_equal_states();
    return result;
}

}  // namespace distmhd
