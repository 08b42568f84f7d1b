// A circuit as 32-bit words, for tasks that carry their own.
#include <stdexcept>

#include "compiling/circuit.hpp"

namespace distmhd {

Joins Circuit::joins() const {
    Joins all;
    for (size_t v = variables; v < nodes.size(); v++) all.insert(all.end(), {nodes[v].left, nodes[v].right});
    return all;
}

std::vector<uint32_t> Circuit::packed() const {
    std::vector<uint32_t> words;
    for (size_t v = 0; v < nodes.size(); v++) {
        const Node& node = nodes[v];
        words.push_back(node.width);
        for (uint32_t s = 0; s < node.width; s++)
            words.push_back(v < variables ? node.values[s] : node.ways_of(s).size());
        for (Way way : node.ways) words.insert(words.end(), {way.left, way.right});
    }
    return words;
}

Circuit unpack_circuit(const Joins& joins, std::span<const uint32_t> words) {
    Circuit circuit = bare_tree(joins.size() / 2 + 1, joins);
    auto next_below = [&](size_t bound) {
        if (words.empty() || words[0] >= bound) throw std::invalid_argument("the circuit is damaged");
        uint32_t word = words[0];
        words = words.subspan(1);
        return word;
    };
    for (size_t v = 0; v < circuit.nodes.size(); v++) {
        Node& node = circuit.nodes[v];
        node.width = next_below(v < circuit.variables ? 3 : v == circuit.root() ? 2 : words.size());
        if (v < circuit.variables) {
            for (uint32_t s = 0; s < node.width; s++) node.values[s] = next_below(2);
            continue;
        }
        node.starts = {0};
        for (uint32_t s = 0; s < node.width; s++)
            node.starts.push_back(node.starts.back() +
                                  next_below(words.size() - std::min<size_t>(node.starts.back(), words.size())));
        for (uint32_t k = 0; k < node.starts.back(); k++)
            node.ways.push_back(
                {next_below(circuit.nodes[node.left].width), next_below(circuit.nodes[node.right].width)});
    }
    if (!words.empty()) throw std::invalid_argument("the circuit is damaged");
    return circuit.assuming({});
}

}  // namespace distmhd
