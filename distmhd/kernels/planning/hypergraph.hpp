// The planner's model of a system: a cut has about 2^w states, where w is the weight of the edges that cross it.
//
// There are two views. With variables as vertices, the edges are rows, weighed by the partial sums that they can
// have; this suits long rows. With rows as vertices, the edges are variables; this sees that a variable in many
// short rows is still one bit.
#pragma once

#include <vector>

#include "compiling/circuit.hpp"
#include "core/random.hpp"

namespace distmhd {

struct Hypergraph {
    std::vector<std::vector<uint32_t>> edges_of, vertices_of;
    std::vector<float> weight;
    // The variables that each vertex stands for, as a node of `joins`; kNoNode if none.
    std::vector<uint32_t> node_of;
    std::vector<uint32_t> variables_of;  // How many they are, where vertices are variables.
    Joins joins;
    size_t variables;
    bool rows_as_vertices;

    size_t size() const { return edges_of.size(); }
};

constexpr uint32_t kNoNode = UINT32_MAX;

// `marginals` may be empty. With `contract`, vertices whose union is no wider than the wider of them become one.
Hypergraph model_of(const System& system, bool rows_as_vertices, const std::vector<double>& marginals, bool contract,
                    Random& random);

// These trees are over the vertices.
Joins line_tree(const Hypergraph& graph, Random& random);
Joins bisection_tree(const Hypergraph& graph, Random& random);
Joins greedy_tree(const Hypergraph& graph, Random& random);

// Improves the tree by about `steps` of rotations, and returns the base-2 logarithm of its modelled cost in products.
// `heat` from 0 to 1 says how much of the start may be forgotten.
double anneal(const Hypergraph& graph, Joins& tree, uint64_t steps, double heat, Random& random);

// The tree over the variables that a tree over the vertices stands for.
Joins variable_tree(const Hypergraph& graph, const Joins& tree);

}  // namespace distmhd
