// Trees whose joins have been rearranged in place.
#pragma once

#include <vector>

#include "compiling/circuit.hpp"

namespace distmhd {

// The joins, children before parents, of the tree whose root is the last of `nodes`. Each node has `child[2]`.
template <class Nodes>
Joins joins_of(const Nodes& nodes) {
    size_t leaves = (nodes.size() + 1) / 2;
    std::vector<uint32_t> order{uint32_t(nodes.size() - 1)}, number(nodes.size());
    for (size_t k = 0; k < order.size(); k++)
        if (const uint32_t* child = nodes[order[k]].child; order[k] >= leaves)
            order.insert(order.end(), child, child + 2);
    Joins joins;
    for (auto v = order.rbegin(); v != order.rend(); ++v) {
        number[*v] = *v < leaves ? *v : leaves + joins.size() / 2;
        if (*v >= leaves) joins.insert(joins.end(), {number[nodes[*v].child[0]], number[nodes[*v].child[1]]});
    }
    return joins;
}

// A tree that is cheaper for the pair pass, by about `steps` of rotations priced with the circuit's live states.
Joins polish(const Circuit& circuit, uint64_t steps, uint64_t seed);

}  // namespace distmhd
