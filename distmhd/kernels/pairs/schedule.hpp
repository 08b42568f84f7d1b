// The order in which the pair pass visits the ways of one side.
//
// A join's ways are grouped into blocks that draw on few child states. The pass takes a block from each side, copies
// the child entries that the two need into the cache, and uses each of them many times there. A child's states are
// numbered in the order in which its parent first reads them, so that the copying mostly runs along rows.
#pragma once

#include <vector>

#include "compiling/circuit.hpp"
#include "vectors/vector_path.hpp"

namespace distmhd {

struct NodeSchedule {
    std::vector<uint32_t> number;  // Where each state stands in the node's table.
    std::vector<Segment> segments;
    std::vector<uint32_t> child_states;
    std::vector<Block> blocks;  // These point into the two vectors above.
};

using Schedule = std::vector<NodeSchedule>;

Schedule schedule(const Circuit& circuit);

}  // namespace distmhd
