// Projection by the subset construction. A new state is the set of old states that some values of the shown variables
// below the node can be completed to, so each assignment of those has one state.
#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "compiling/circuit.hpp"
#include "core/pulse.hpp"
#include "core/random.hpp"

namespace distmhd {

namespace {

using Set = std::vector<uint32_t>;

struct SetHash {
    size_t operator()(const Set& set) const {
        return std::accumulate(set.begin(), set.end(), uint64_t{1}, [](uint64_t h, uint32_t s) { return mix(h + s); });
    }
};

std::vector<Set> leaf_sets(Node& leaf, bool hidden) {
    if (leaf.width < 2) return {{0}};
    if (!hidden) return {{0}, {1}};
    leaf.width = 1, leaf.values[0] = 0;
    return {{0, 1}};
}

}  // namespace

std::optional<Circuit> projected(const Circuit& circuit, const std::vector<uint32_t>& hidden, uint64_t max_steps,
                                 uint64_t max_bytes) {
    std::vector<uint8_t> is_hidden(circuit.variables);
    for (uint32_t x : hidden) is_hidden[variable_of(x, circuit.variables)] = circuit.nodes[x - 1].width == 2;
    if (std::ranges::count(is_hidden, 1) == 0) return circuit;
    Pulse pulse;
    Circuit result{circuit.variables, std::vector<Node>(circuit.nodes.size())};
    std::vector<std::vector<Set>> sets(circuit.nodes.size());
    for (size_t x = 0; x < circuit.variables; x++)
        sets[x] = leaf_sets(result.nodes[x] = circuit.nodes[x], is_hidden[x]);
    uint64_t kept_bytes = circuit.bytes();
    for (size_t v = circuit.variables; v < circuit.nodes.size(); v++) {
        const Node& old = circuit.nodes[v];
        std::vector<Set> lefts = std::move(sets[old.left]), rights = std::move(sets[old.right]);
        std::vector<std::vector<std::pair<uint32_t, uint32_t>>> ways_from(circuit.nodes[old.left].width);
        for (uint32_t s = 0; s < old.width; s++)
            for (Way way : old.ways_of(s)) ways_from[way.left].emplace_back(way.right, s);
        std::vector<Set> sets_with(circuit.nodes[old.right].width), reached(rights.size());
        for (uint32_t b = 0; b < rights.size(); b++)
            for (uint32_t state : rights[b]) sets_with[state].push_back(b);

        std::unordered_map<Set, uint32_t, SetHash> numbers;
        std::vector<std::vector<Way>> ways;
        std::vector<uint32_t> touched;
        uint64_t set_bytes = 0;
        for (uint32_t a = 0; a < lefts.size(); a++, touched.clear()) {
            uint64_t entries = 0;
            for (uint32_t left : lefts[a])
                for (auto [right, state] : ways_from[left]) {
                    for (uint32_t b : sets_with[right]) {
                        if (reached[b].empty()) touched.push_back(b);
                        reached[b].push_back(state);
                    }
                    entries += sets_with[right].size();
                    pulse.spend(1 + 2 * sets_with[right].size());
                    if (pulse.spent() > max_steps || kept_bytes + set_bytes + 8 * entries > max_bytes)
                        return std::nullopt;
                }
            for (uint32_t b : touched) {
                Set& set = reached[b];
                std::ranges::sort(set);
                set.erase(std::unique(set.begin(), set.end()), set.end());
                auto [entry, is_new] = numbers.try_emplace(set, ways.size());
                if (is_new) ways.emplace_back(), sets[v].push_back(set), set_bytes += 192 + 12 * set.size();
                ways[entry->second].push_back({a, b});
                set.clear();
            }
            pulse.spend(15 * touched.size()), kept_bytes += 4 * sizeof(Way) * touched.size();
        }
        Node& node = result.nodes[v];
        node.left = old.left, node.right = old.right, node.width = ways.size(), node.starts = {0};
        for (const auto& own : ways)
            node.ways.insert(node.ways.end(), own.begin(), own.end()), node.starts.push_back(node.ways.size());
        if (node.ways.size() > INT32_MAX) return std::nullopt;
    }
    result.build_steps = circuit.build_steps + pulse.spent();
    result = result.assuming({});
    result.merge_equal_states();
    return result;
}

}  // namespace distmhd
