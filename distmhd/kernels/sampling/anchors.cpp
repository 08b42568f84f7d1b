// Each state has the shares of its own solutions, which add up to 1. So no count is too large for a float, and since
// nothing is subtracted, a share of 1e-200 is as accurate as any other.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "core/metric.hpp"
#include "pairs/pair_pass.hpp"
#include "sampling/sampling.hpp"

namespace distmhd {

namespace {

// Smaller shares are dropped from the ends, since their products would be subnormal numbers, which are slow.
constexpr double kLeastShare = 1e-280;
constexpr double kWaySeconds = 3e-8, kStateSeconds = 6e-8, kShareProductSeconds = 4e-10;

uint32_t stride_of(const Circuit& circuit, const std::vector<int64_t>& distances) {
    return circuit.parities(distances) == 3 ? 1 : 2;
}

}  // namespace

AnchorPass::AnchorPass(const Circuit& circuit, const std::vector<int64_t>& distances)
    : circuit_(circuit),
      distances_(distances),
      stride_(stride_of(circuit, distances)),
      chances_(circuit.nodes.size()),
      order_(lay_out_tables(circuit, circuit).order) {
    if (!circuit.satisfiable()) throw std::invalid_argument("the circuit has no solution");
    struct Count {
        double mantissa = 1;
        int exponent = 0;
    };
    std::vector<std::vector<Count>> counts(circuit.nodes.size());
    for (uint32_t v : order_) {
        const Node& node = circuit.nodes[v];
        counts[v].resize(node.width);
        if (v < circuit.variables) continue;
        const auto left = std::move(counts[node.left]), right = std::move(counts[node.right]);
        chances_[v].reserve(node.ways.size());
        for (uint32_t s = 0; s < node.width; s++) {
            int most = 0, more;
            double sum = 0;
            for (Way way : node.ways_of(s)) most = std::max(most, left[way.left].exponent + right[way.right].exponent);
            for (Way way : node.ways_of(s))
                sum += chances_[v].emplace_back(std::ldexp(left[way.left].mantissa * right[way.right].mantissa,
                                                           left[way.left].exponent + right[way.right].exponent - most));
            for (uint32_t k = node.starts[s]; k < node.starts[s + 1]; k++) chances_[v][k] /= sum;
            counts[v][s].mantissa = std::frexp(sum, &more), counts[v][s].exponent = most + more;
        }
        pulse_.spend(3 * node.ways.size());
    }
}

std::vector<uint8_t> AnchorPass::draw(Random& random) {
    std::vector<uint32_t> state(circuit_.nodes.size());
    for (size_t v = circuit_.root(); v >= circuit_.variables; v--) {
        const Node& node = circuit_.nodes[v];
        uint32_t k = node.starts[state[v]];
        for (double rest = random.unit(); k + 1 < node.starts[state[v] + 1] && (rest -= chances_[v][k]) >= 0;) k++;
        state[node.left] = node.ways[k].left, state[node.right] = node.ways[k].right;
    }
    std::vector<uint8_t> anchor(circuit_.variables);
    for (size_t x = 0; x < anchor.size(); x++) anchor[x] = circuit_.nodes[x].values[state[x]];
    return anchor;
}

AnchorPass::Table AnchorPass::take_table() {
    if (spare_.empty()) return {};
    Table table = std::move(spare_.back());
    spare_.pop_back();
    return table;
}

void AnchorPass::join(size_t v, const Table& left, const Table& right, Table& parent) {
    const Node& node = circuit_.nodes[v];
    size_t used = kSharePadding, shift = stride_ - 1;
    parent.states.resize(node.width);
    for (uint32_t s = 0; s < node.width; s++) {
        uint32_t least = UINT32_MAX, most = 0;
        for (Way way : node.ways_of(s)) {
            const Shares &a = left.states[way.left], &b = right.states[way.right];
            least = std::min(least, a.least + b.least);
            most = std::max(most, a.least + b.least + ((a.size + b.size - 2) << shift));
        }
        Shares& own = parent.states[s] = {used, least, ((most - least) >> shift) + 1};
        if (size_t end = used + own.size + 3 * kSharePadding; end > parent.values.size())
            parent.values.resize(end + end / 2);
        double* values = &parent.values[used];
        ShareSum sum{left.states.data(), right.states.data(), left.values.data(), right.values.data(), uint32_t(shift)};
        vector_path->add_shares(sum, &node.ways[node.starts[s]].left, &chances_[v][node.starts[s]],
                                node.ways_of(s).size(), own, values);
        while (own.size > 1 && values[own.size - 1] < kLeastShare) values[--own.size] = 0;
        for (; own.size > 1 && *values < kLeastShare; own.size--, own.start++, own.least += stride_) *values++ = 0;
        used = own.start + own.size + kSharePadding;
        pulse_.spend(node.ways_of(s).size() * (2 + own.size / 8));
    }
}

std::vector<double> AnchorPass::shares(uint64_t seed) {
    Random random(seed);
    std::vector<uint8_t> anchor = draw(random);
    std::vector<Table> tables(circuit_.nodes.size());
    for (uint32_t v : order_) {
        const Node& node = circuit_.nodes[v];
        Table& table = tables[v] = take_table();
        table.values.resize(std::max<size_t>(table.values.size(), 4 * kSharePadding));
        std::fill_n(table.values.begin(), 4 * kSharePadding, 0);
        if (v >= circuit_.variables) {
            join(v, tables[node.left], tables[node.right], table);
            spare_.push_back(std::move(tables[node.left])), spare_.push_back(std::move(tables[node.right]));
            continue;
        }
        table.values[kSharePadding] = 1, table.states.clear();
        for (uint32_t s = 0; s < node.width; s++)
            table.states.push_back({kSharePadding, uint32_t(node.values[s] == anchor[v] ? 0 : distances_[v]), 1});
    }
    const Shares& root = tables.back().states[0];
    std::vector<double> all(root.least + (root.size - 1) * stride_ + 1);
    for (size_t k = 0; k < root.size; k++) all[root.least + k * stride_] = tables.back().values[root.start + k];
    spare_.push_back(std::move(tables.back()));
    return all;
}

double anchor_seconds(const Circuit& circuit, const std::vector<int64_t>& distances) {
    require_one_per_variable(circuit, distances);
    std::vector<double> spread(distances.begin(), distances.end());
    double seconds = 0, step = 3 * stride_of(circuit, distances);  // A state's distances span about a third.
    for (size_t v = circuit.variables; v < circuit.nodes.size(); v++) {
        const Node& node = circuit.nodes[v];
        auto [shorter, longer] = std::minmax({spread[node.left] / step, spread[node.right] / step});
        double products = (shorter + 1) * (longer + shorter + kSharePadding);
        seconds +=
            node.ways.size() * (kWaySeconds + products * kShareProductSeconds) + (node.width + 4) * kStateSeconds;
        spread.push_back(spread[node.left] + spread[node.right]);
    }
    return seconds;
}

std::vector<double> weighted_histogram(const Bits& solutions, const std::vector<double>& weights,
                                       const std::vector<int64_t>& distances) {
    size_t words = words_for(distances.size());
    if (solutions.size() != weights.size() * words)
        throw std::invalid_argument("one weight for each solution is needed");
    Metric metric(distances);
    Pulse pulse;
    std::vector<double> sums(metric.total + 1);
    for (size_t i = 0; i < weights.size(); pulse.spend(metric.steps(i++)))
        for (size_t j = 0; j < i; j++)
            sums[metric(&solutions[i * words], &solutions[j * words])] += 2 * weights[i] * weights[j];
    return sums;
}

}  // namespace distmhd
