#include "pairs/path.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "compiling/passes.hpp"

namespace distmhd {

namespace {

constexpr uint32_t kNone = UINT32_MAX;

// The solutions of each state of a node as labels: those of state s are from starts[s] up to starts[s + 1].
struct Labels {
    std::vector<uint64_t> all;
    std::vector<size_t> starts{0};

    std::span<const uint64_t> of(uint32_t state) const {
        return {&all[starts[state]], starts[state + 1] - starts[state]};
    }
};

// For the nodes off the spine, and for its leaf.
std::vector<Labels> spelled_out(const NodeSizes& sizes, const std::vector<uint32_t>& spine, Pulse& pulse) {
    const Circuit& circuit = sizes.circuit;
    std::vector<Labels> labels(circuit.nodes.size());
    for (uint32_t v = 0, next = 1; v < labels.size(); v++) {
        const Node& node = circuit.nodes[v];
        if (v == spine[next] && ++next) continue;
        auto& [all, starts] = labels[v];
        for (uint32_t s = 0; s < node.width; s++, starts.push_back(all.size()))
            if (v < circuit.variables)
                all.push_back((uint64_t{node.values[s]} << sizes.totals[v]) - node.values[s]);
            else
                for (Way way : node.ways_of(s))
                    for (uint64_t left : labels[node.left].of(way.left))
                        for (uint64_t right : labels[node.right].of(way.right))
                            all.push_back(left << sizes.totals[node.right] | right);
        if (v >= circuit.variables) labels[node.left] = labels[node.right] = {};
        pulse.spend(all.size());
    }
    return labels;
}

// Breadth first, from each state to those that share a source with it.
std::vector<uint32_t> clustered(const Node& node, uint32_t Way::* source, uint32_t sources) {
    std::vector<uint32_t> starts(sources + 2), users(node.ways.size()), order;
    for (Way way : node.ways) starts[way.*source + 2]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (uint32_t s = 0; s < node.width; s++)
        for (Way way : node.ways_of(s)) users[starts[way.*source + 1]++] = s;
    std::vector<uint8_t> taken(node.width), read(sources);
    auto take = [&](uint32_t s) {
        if (!std::exchange(taken[s], true)) order.push_back(s);
    };
    for (uint32_t first = 0, next = 0; first < node.width; first++)
        for (take(first); next < order.size(); next++)
            for (Way way : node.ways_of(order[next]))
                if (uint32_t c = way.*source; !std::exchange(read[c], true))
                    std::for_each(users.begin() + starts[c], users.begin() + starts[c + 1], take);
    return order;
}

}  // namespace

void Assignments::operator+=(const Assignments& other) {
    count += other.count, heaviest = std::max(heaviest, other.heaviest), parities |= other.parities;
}

Assignments Assignments::operator*(const Assignments& other) const {
    uint8_t swapped = other.parities >> 1 | (other.parities & 1) << 1;
    return {std::min(count * other.count, 1e60), heaviest + other.heaviest,
            uint8_t((parities & 1 ? other.parities : 0) | (parities & 2 ? swapped : 0))};
}

NodeSizes::NodeSizes(const Circuit& whole, const std::vector<int64_t>& distances) : circuit(whole) {
    require_one_per_variable(circuit, distances);
    states = inside_pass(circuit, [&](size_t x, int value) {
        return Assignments{1, uint64_t(value * distances[x]), uint8_t(1 << value * distances[x] % 2)};
    });
    totals.assign(distances.begin(), distances.end());
    for (size_t v = circuit.variables; v < circuit.nodes.size(); v++)
        totals.push_back(totals[circuit.nodes[v].left] + totals[circuit.nodes[v].right]);
    has_parities = !circuit.satisfiable() || states.back()[0].parities != 0b11;
}

LayerSize NodeSizes::layer(uint32_t child, uint32_t parent) const {
    const Node& node = circuit.nodes[parent];
    uint32_t other = child == parent ? child : node.left + node.right - child;
    LayerSize size{double(node.width), 0, 0, 0, totals[parent], 0, totals[other], 0};
    for (const Assignments& state : states[other]) size.label_heaviest = std::max(size.label_heaviest, state.heaviest);
    for (uint32_t s = 0; s < node.width; s++) {
        double edges = child == parent;
        if (child != parent)
            for (Way way : node.ways_of(s)) edges += states[other][other == node.left ? way.left : way.right].count;
        size.edges += edges, size.most_edges = std::max(size.most_edges, edges);
        size.most_count = std::max(size.most_count, states[parent][s].count);
        size.heaviest = std::max(size.heaviest, states[parent][s].heaviest);
    }
    return size;
}

std::vector<uint32_t> spine_of(const Circuit& circuit, uint32_t start) {
    if (start >= circuit.variables) throw std::invalid_argument("a path starts at no variable");
    std::vector<uint32_t> spine{start};
    for (uint32_t v = circuit.variables; v < circuit.nodes.size(); v++)
        if (circuit.nodes[v].left == spine.back() || circuit.nodes[v].right == spine.back()) spine.push_back(v);
    return spine;
}

std::vector<Layer> layers_of(const NodeSizes& sizes, const std::vector<uint32_t>& spine, bool parities) {
    constexpr size_t kSortedTogether = 128;
    Pulse pulse;
    std::vector<Labels> labels = spelled_out(sizes, spine, pulse);
    std::vector<Layer> layers(spine.size());
    std::vector<uint32_t> numbers{0};
    for (size_t k = spine.size() - 1; k > 0; k--) {
        const Node& node = sizes.circuit.nodes[spine[k]];
        bool from_left = node.left == spine[k - 1];
        auto source = from_left ? &Way::left : &Way::right, other = from_left ? &Way::right : &Way::left;
        const Labels& own = labels[from_left ? node.right : node.left];
        const auto& sources = sizes.states[spine[k - 1]];
        std::vector<uint32_t> order = clustered(node, source, sources.size()), source_numbers(sources.size(), kNone);
        std::vector<size_t> edges_of(node.width);
        uint32_t numbered = 0;
        for (uint32_t s : order)
            for (Way way : node.ways_of(s)) {
                if (source_numbers[way.*source] == kNone) source_numbers[way.*source] = numbered++;
                edges_of[s] += own.of(way.*other).size();
            }
        // Neighbours get as many edges, so that the inner loop's length is predictable.
        for (size_t begin = 0; begin < order.size(); begin += kSortedTogether)
            std::stable_sort(order.begin() + begin, order.begin() + std::min(begin + kSortedTogether, order.size()),
                             [&](uint32_t a, uint32_t b) { return edges_of[a] < edges_of[b]; });
        auto& [fans, edges] = layers[k];
        for (uint32_t s : order) {
            fans.push_back({numbers[s], uint32_t(edges_of[s])});
            for (Way way : node.ways_of(s)) {
                uint64_t odd = uint64_t{parities && sources[way.*source].parities == 0b10} << kLabelBits;
                for (uint64_t label : own.of(way.*other)) edges.push_back({label | odd, source_numbers[way.*source]});
            }
        }
        numbers = std::move(source_numbers), pulse.spend(10 * edges.size());
    }
    for (uint32_t s = 0; s < numbers.size(); s++)
        layers[0].fans.push_back({numbers[s], 1}), layers[0].edges.push_back({labels[spine[0]].all[s], 0});
    return layers;
}

}  // namespace distmhd
