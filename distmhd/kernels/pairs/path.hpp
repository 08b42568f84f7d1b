// A circuit as a path of layers, for the pass in coefficients.
//
// The spine is the leaf `start` and its ancestors. Whatever hangs off it is spelled out, so a layer has an edge for
// each way and each solution of the way's other child. An edge's label has a bit for each unit of that child's
// distances.
#pragma once

#include <vector>

#include "compiling/circuit.hpp"
#include "vectors/vector_path.hpp"

namespace distmhd {

// The last bit of a label is for the parity of the edge's source.
constexpr uint64_t kLabelBits = 63;

// Of the assignments of a state, or of the states of a node. The weight of one is the distance of its true variables.
struct Assignments {
    double count = 0;
    uint64_t heaviest = 0;
    uint8_t parities = 0;  // Bit p is set if some weight has parity p.

    void operator+=(const Assignments& other);
    Assignments operator*(const Assignments& other) const;
};

// What the cost of a layer depends on, on one side.
struct LayerSize {
    double states, edges, most_edges, most_count;  // The last two are the most of any state.
    uint64_t total, heaviest;                      // The distances of all variables so far, and the greatest weight.
    uint64_t label_total, label_heaviest;
};

class NodeSizes {
  public:
    NodeSizes(const Circuit& circuit, const std::vector<int64_t>& distances);

    // The layer that leads from `child` to its `parent`. The first layer has the leaf as both.
    LayerSize layer(uint32_t child, uint32_t parent) const;

    const Circuit& circuit;
    std::vector<std::vector<Assignments>> states;
    std::vector<uint64_t> totals;
    bool has_parities = true;  // The weights of each state are all even or all odd.
};

std::vector<uint32_t> spine_of(const Circuit& circuit, uint32_t start);

// States that share sources stand together, and sources are numbered in the order in which they are first read.
struct Layer {
    std::vector<Fan> fans;
    std::vector<Edge> edges;
};

// Each layer's labels must fit. With `parities`, they get the last bit.
std::vector<Layer> layers_of(const NodeSizes& sizes, const std::vector<uint32_t>& spine, bool parities);

}  // namespace distmhd
