// With a single assignment on the first side, a table is a row, and the pair pass needs no schedule.
#include <stdexcept>

#include "core/arena.hpp"
#include "core/pulse.hpp"
#include "pairs/pair_pass.hpp"

namespace distmhd {

std::vector<std::vector<uint32_t>> evaluate_anchors(std::span<const uint64_t> anchors, const Circuit& circuit,
                                                    const std::vector<int64_t>& distances, Share share) {
    auto [half_bits, first_block, blocks] = share;
    size_t words = words_for(circuit.variables);
    require_one_per_variable(circuit, distances);
    if (anchors.size() % words) throw std::invalid_argument("the solutions do not fit the variables");
    if (blocks > kMostLanes / kLanes) throw std::invalid_argument("a lane is out of range");
    Pulse pulse;
    ReleaseIfLarge at_end;
    std::vector<size_t> starts{0};
    for (const Node& node : circuit.nodes) starts.push_back(starts.back() + node.width);
    Lanes* cells = kept_arena.room_for<Lanes>(starts.back());
    std::vector<std::vector<uint32_t>> residues(anchors.size() / words);
    pulse.goal = blocks * residues.size();
    for (size_t block = 0; block < blocks; block++, pulse.spend(5000)) {
        Field field(first_block + block, half_bits);
        for (size_t k = 0; k < residues.size(); k++, pulse.done++) {
            for (size_t v = 0; v < circuit.nodes.size(); v++) {
                const Node& node = circuit.nodes[v];
                for (uint32_t s = 0; s < node.width; s++) {
                    Lanes& cell = cells[starts[v] + s];
                    if (v < circuit.variables) {
                        cell = field.u_to_the(node.values[s] == bit(&anchors[k * words], v) ? 0 : distances[v]);
                        continue;
                    }
                    auto ways = node.ways_of(s);
                    vector_path->dot(field.moduli, cells + starts[node.left], &ways.data()->left,
                                     cells + starts[node.right], &ways.data()->right, 2, ways.size(),
                                     node.ways.size() - node.starts[s], cell);
                }
                pulse.spend(5 + node.ways.size());
            }
            field.append(circuit.satisfiable() ? cells[starts[circuit.root()]] : Lanes{}, residues[k]);
        }
    }
    return residues;
}

}  // namespace distmhd
