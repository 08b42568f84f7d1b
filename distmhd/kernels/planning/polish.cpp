// Annealing on a compiled circuit. A rotation ((a, b), c) to ((a, c), b) is priced exactly: the new states are the
// classes of live pairs (a, c) that go on in the same ways. Hashes suggest the classes, which is enough to choose a
// tree. Where the circuit itself is kept, each rotation that is made has its classes verified.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/pulse.hpp"
#include "core/random.hpp"
#include "pairs/pair_pass.hpp"
#include "planning/trees.hpp"

namespace distmhd {

namespace {

// Numbers distinct keys from 0, in a table that is sized beforehand.
class SizedNumbering {
  public:
    void reset(size_t most) {
        shift_ = 64 - std::bit_width(2 * most + 1);
        table_.assign(size_t{1} << (64 - shift_), UINT32_MAX);
        keys.clear();
    }

    uint32_t number(uint64_t key) {
        for (size_t k = key * 0x9e3779b97f4a7c15 >> shift_;; k = (k + 1) & (table_.size() - 1)) {
            if (table_[k] == UINT32_MAX) table_[k] = keys.size(), keys.push_back(key);
            if (keys[table_[k]] == key) return table_[k];
        }
    }

    std::vector<uint64_t> keys;

  private:
    std::vector<uint32_t> table_;
    int shift_ = 0;
};

class Polisher {
  public:
    Polisher(const Circuit& circuit, bool verifies, bool for_path)
        : leaves_(circuit.variables), verifies_(verifies), for_path_(for_path) {
        for (const Node& node : circuit.nodes) {
            Join& join = nodes_.emplace_back(Join{{node.left, node.right}, node.starts, node.ways});
            join.solutions.assign(node.width, nodes_.size() <= leaves_);
            if (nodes_.size() <= leaves_) continue;
            const Join &left = nodes_[node.left], &right = nodes_[node.right];
            Edges edges;
            for (uint32_t s = 0; s < node.width; s++)
                for (Way way : node.ways_of(s))
                    join.solutions[s] += edges.add(left.solutions[way.left], right.solutions[way.right]);
            join.variables = left.variables + right.variables;
            join.way_cost = way_cost(node.ways.size(), edges, join.variables);
        }
    }

    double cost() const {
        double sum = 0;
        for (size_t v = leaves_; v < nodes_.size(); v++)
            sum += nodes_[v].way_cost + cell_cost(nodes_[v].width(), nodes_[v].variables);
        return sum;
    }

    void sweep(double temperature, Random& random) {
        for (size_t v = leaves_; v < nodes_.size(); v++) {
            int side = random.below(2);
            if (nodes_[v].child[side] < leaves_) side = !side;
            if (nodes_[v].child[side] < leaves_) continue;
            try_rotation(nodes_[v], side, random.below(2), std::pow(1 - random.unit(), -temperature));
        }
        pulse.spend(nodes_.size());
    }

    Joins tree() const { return joins_of(nodes_); }

    // `original` gives the leaves.
    Circuit circuit(const Circuit& original) const {
        Circuit result = bare_tree(leaves_, tree());
        std::copy_n(original.nodes.begin(), leaves_, result.nodes.begin());
        std::vector<uint32_t> source(nodes_.size(), nodes_.size() - 1);
        for (size_t v = result.root(); v >= leaves_; v--) {
            const Join& join = nodes_[source[v]];
            Node& node = result.nodes[v];
            node.width = join.width(), node.starts = join.starts, node.ways = join.ways;
            source[node.left] = join.child[0], source[node.right] = join.child[1];
        }
        result.build_steps = original.build_steps;
        result.merge_equal_states();
        return result;
    }

    Pulse pulse;

  private:
    // A rotation is known to cost more than this, until one of its two joins changes.
    struct Refusal {
        double cost;
        uint64_t at;
    };

    struct Join {
        uint32_t child[2];
        std::vector<uint32_t> starts;
        std::vector<Way> ways;
        std::vector<double> solutions = {};  // Of each state. Only a path asks.
        uint32_t variables = 1;
        double way_cost = 0;
        uint64_t changed_at = 0;
        Refusal refusals[2][2] = {};

        size_t width() const { return starts.size() - 1; }
    };

    // A way of the parent, spelled out: a pair (a, c), and the state of b.
    struct Triple {
        uint32_t pair, b;
    };

    // A path spells out the solutions of one child, the one that has fewer.
    struct Edges {
        double left = 0, right = 0;

        // A way whose children have so many solutions. Returns its own.
        double add(double lefts, double rights) { return left += lefts, right += rights, lefts * rights; }
    };

    // Along a path, both the length of an entry and the size of its coefficients grow with the variables below.
    double entry_size(double variables) const { return for_path_ ? 0.5 + variables * (2 + variables / 25) / 100 : 1; }
    double cell_cost(double width, uint32_t variables) const {
        return entry_size(variables) * (for_path_ ? kCellCost / 2 : kCellCost) * square(width);
    }
    double way_cost(double ways, Edges edges, uint32_t variables) const {
        return entry_size(variables) * square(for_path_ ? std::min(edges.left, edges.right) : ways);
    }

    static double square(double x) { return x * x; }
    static uint32_t at(Way way, int side) { return side ? way.right : way.left; }

    // Fills the triples, and for each pair a hash and a count of how it goes on, and the solutions of b that it meets.
    // False past `most` pairs.
    bool spell_out(const Join& parent, const Join& inner, int side, int kept, size_t most) {
        size_t size = 0;
        for (Way way : parent.ways) size += inner.starts[at(way, side) + 1] - inner.starts[at(way, side)];
        pulse.spend(20 + parent.ways.size() / 2);
        if (size > 8 * (parent.ways.size() + inner.ways.size())) return false;
        pairs_.reset(std::min(size, most + inner.ways.size()));
        triples_.clear(), hashes_.clear(), counts_.clear(), others_.clear(), ends_.clear();
        const double* others = nodes_[inner.child[!kept]].solutions.data();
        bool few = true;
        for (uint32_t s = 0; few && s < parent.width(); s++) {
            for (uint32_t k = parent.starts[s]; few && k < parent.starts[s + 1]; k++) {
                uint32_t q = at(parent.ways[k], side), c = at(parent.ways[k], !side);
                for (uint32_t j = inner.starts[q]; j < inner.starts[q + 1]; j++) {
                    uint32_t b = at(inner.ways[j], !kept),
                             pair = pairs_.number(uint64_t{at(inner.ways[j], kept)} << 32 | c);
                    if (pair == hashes_.size()) hashes_.push_back(0), counts_.push_back(0), others_.push_back(0);
                    hashes_[pair] += mix(uint64_t{b + 1} << 32 | s), counts_[pair]++, others_[pair] += others[b];
                    triples_.push_back({pair, b});
                }
                few = hashes_.size() <= most;
            }
            ends_.push_back(triples_.size());
        }
        pulse.spend(3 * triples_.size());
        return few;
    }

    // Whether, in each state of the parent, a state of b meets all the pairs of a class or none.
    bool classes_hold(size_t width) {
        std::vector<uint32_t> sizes(width);
        for (uint32_t number : class_of_) sizes[number]++;
        std::vector<uint64_t> met;
        for (size_t s = 0, k = 0; s < ends_.size(); s++, met.clear()) {
            for (; k < ends_[s]; k++)
                if (uint32_t number = class_of_[triples_[k].pair]; sizes[number] > 1)
                    met.push_back(uint64_t{number} << 32 | triples_[k].b);
            std::sort(met.begin(), met.end());
            for (size_t i = 0, end; i < met.size(); i = end)
                if ((end = i + sizes[met[i] >> 32]) > met.size() || met[end - 1] != met[i]) return false;
        }
        pulse.spend(2 * triples_.size());
        return true;
    }

    void try_rotation(Join& parent, int side, int kept, double allowed) {
        Join& inner = nodes_[parent.child[side]];
        uint32_t a = inner.child[kept], b = inner.child[!kept], c = parent.child[!side];
        uint32_t variables = nodes_[a].variables + nodes_[c].variables;
        double limit = allowed * (inner.way_cost + cell_cost(inner.width(), inner.variables) + parent.way_cost);
        Refusal& refusal = parent.refusals[side][kept];
        if (refusal.at >= std::max(parent.changed_at, inner.changed_at) && refusal.cost >= limit) return;
        refusal = {limit, rotations_};
        if (!spell_out(parent, inner, side, kept, std::sqrt(limit / entry_size(variables)))) return;

        // The first pair of each class speaks for it in the parent's new ways.
        size_t pairs = hashes_.size(), parent_ways = 0;
        classes_.reset(pairs);
        class_of_.resize(pairs);
        for (size_t pair = 0; pair < pairs; pair++) {
            size_t known = classes_.keys.size();
            if ((class_of_[pair] = classes_.number(hashes_[pair])) < known) counts_[pair] = 0;
            parent_ways += counts_[pair];
        }
        pulse.spend(2 * pairs);
        size_t width = classes_.keys.size();
        Edges inner_edges, parent_edges;
        solutions_.assign(width, 0);
        for (size_t pair = 0; pair < pairs; pair++)
            solutions_[class_of_[pair]] += inner_edges.add(nodes_[a].solutions[pairs_.keys[pair] >> 32],
                                                           nodes_[c].solutions[uint32_t(pairs_.keys[pair])]);
        for (size_t pair = 0; pair < pairs; pair++)
            if (counts_[pair]) parent_edges.add(counts_[pair] * solutions_[class_of_[pair]], others_[pair]);
        double inner_cost = way_cost(pairs, inner_edges, variables),
               parent_cost = way_cost(parent_ways, parent_edges, parent.variables);
        refusal.cost = inner_cost + cell_cost(width, variables) + parent_cost;
        if (refusal.cost > limit || (verifies_ && !classes_hold(width))) return;
        parent.changed_at = inner.changed_at = ++rotations_;

        inner.way_cost = inner_cost, parent.way_cost = parent_cost, inner.variables = variables,
        inner.solutions = solutions_;
        parent.child[0] = parent.child[side], parent.child[1] = b, inner.child[0] = a, inner.child[1] = c;
        parent.ways.clear();
        for (size_t s = 0, k = 0; s < ends_.size(); parent.starts[++s] = parent.ways.size())
            for (; k < ends_[s]; k++)
                if (counts_[triples_[k].pair]) parent.ways.push_back({class_of_[triples_[k].pair], triples_[k].b});
        inner.starts.assign(width + 2, 0);
        for (uint32_t s : class_of_) inner.starts[s + 2]++;
        std::partial_sum(inner.starts.begin(), inner.starts.end(), inner.starts.begin());
        inner.ways.resize(pairs);
        for (size_t pair = 0; pair < pairs; pair++)
            inner.ways[inner.starts[class_of_[pair] + 1]++] = {uint32_t(pairs_.keys[pair] >> 32),
                                                               uint32_t(pairs_.keys[pair])};
        inner.starts.pop_back();
        pulse.spend(triples_.size() + pairs);
    }

    size_t leaves_;
    bool verifies_, for_path_;
    uint64_t rotations_ = 0;
    std::vector<Join> nodes_;
    SizedNumbering pairs_, classes_;
    std::vector<Triple> triples_;
    std::vector<uint64_t> hashes_;
    std::vector<double> others_, solutions_;
    std::vector<uint32_t> counts_, ends_, class_of_;
};

// Calls `at_best` whenever the tree is the cheapest so far.
template <class AtBest>
void anneal_circuit(Polisher& polisher, uint64_t steps, uint64_t seed, AtBest at_best) {
    constexpr double kHottest = 0.2;  // 0.05 and 0.5 both gave dearer trees on cubic, X3SAT and domino formulas.
    Random random(seed);
    for (double cost, least = polisher.cost(); polisher.pulse.spent() < steps;) {
        polisher.sweep(kHottest * (1 - double(polisher.pulse.spent()) / steps), random);
        if ((cost = polisher.cost()) < least) least = cost, at_best();
    }
}

}  // namespace

Joins polish(const Circuit& circuit, uint64_t steps, uint64_t seed, bool for_path) {
    Polisher polisher(circuit, false, for_path);
    Joins best = polisher.tree();
    anneal_circuit(polisher, circuit.satisfiable() ? steps : 0, seed, [&] { best = polisher.tree(); });
    return best;
}

Circuit rotated(const Circuit& circuit, uint64_t steps, uint64_t seed, bool for_path) {
    Polisher polisher(circuit, true, for_path);
    anneal_circuit(polisher, circuit.satisfiable() ? steps : 0, seed, [] {});
    return polisher.circuit(circuit);
}

}  // namespace distmhd
