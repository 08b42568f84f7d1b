#include "compiling/circuit.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/pulse.hpp"

namespace distmhd {

namespace {

// One count for each state, all of `limbs` limbs.
struct Counts {
    size_t limbs = 1;
    std::vector<uint64_t> digits;
};

void add_product(uint64_t* sum, const uint64_t* a, size_t a_limbs, const uint64_t* b, size_t b_limbs) {
    for (size_t i = 0; i < a_limbs; i++) {
        __uint128_t carry = 0;
        for (size_t j = 0; j < b_limbs || carry; j++, carry >>= 64) {
            carry += sum[i + j];
            if (j < b_limbs) carry += __uint128_t(a[i]) * b[j];
            sum[i + j] = uint64_t(carry);
        }
    }
}

Counts without_leading_zeros(const Counts& counts) {
    size_t states = counts.digits.size() / counts.limbs;
    Counts result;
    for (size_t s = 0; s < states; s++)
        for (size_t k = result.limbs; k < counts.limbs; k++)
            if (counts.digits[s * counts.limbs + k]) result.limbs = k + 1;
    result.digits.resize(states * result.limbs);
    for (size_t s = 0; s < states; s++)
        std::copy_n(&counts.digits[s * counts.limbs], result.limbs, &result.digits[s * result.limbs]);
    return result;
}

// The product is below 2^122, and 2^61 is 1 modulo the prime.
struct Residue {
    uint64_t value = 0;

    void operator+=(Residue other) { value = (value + other.value) % kCheckPrime; }
    Residue operator*(Residue other) const {
        __uint128_t product = __uint128_t(value) * other.value;
        return {(uint64_t(product >> 61) + uint64_t(product & kCheckPrime)) % kCheckPrime};
    }
};

// Floats would overflow, so only their shares are kept.
void rescale(std::vector<Residue>&) {}
void rescale(std::vector<double>& values) {
    double sum = 1e-300;
    for (double value : values) sum += value;
    for (double& value : values) value /= sum;
}

// For each variable, the solutions in which it is true: count what lies inside each state, and then what lies outside.
template <class Number>
std::vector<Number> count_true(const Circuit& circuit) {
    const std::vector<Node>& nodes = circuit.nodes;
    Pulse pulse;
    std::vector<std::vector<Number>> inside(nodes.size()), outside(nodes.size());
    for (size_t v = 0; v < nodes.size(); pulse.spend(nodes[v++].ways.size())) {
        const Node& node = nodes[v];
        inside[v].assign(node.width, v < circuit.variables ? Number{1} : Number{});
        outside[v].assign(node.width, v == circuit.root() ? Number{1} : Number{});
        for (uint32_t s = 0; v >= circuit.variables && s < node.width; s++)
            for (Way way : node.ways_of(s)) inside[v][s] += inside[node.left][way.left] * inside[node.right][way.right];
        rescale(inside[v]);
    }
    std::vector<Number> result(circuit.variables);
    for (size_t v = nodes.size(); v-- > 0;) {
        const Node& node = nodes[v];
        rescale(outside[v]);
        for (uint32_t s = 0; s < node.width; s++) {
            if (v < circuit.variables) {
                if (node.values[s]) result[v] += outside[v][s];
                continue;
            }
            for (Way way : node.ways_of(s)) {
                outside[node.left][way.left] += outside[v][s] * inside[node.right][way.right];
                outside[node.right][way.right] += outside[v][s] * inside[node.left][way.left];
            }
        }
    }
    return result;
}

}  // namespace

void require_one_per_variable(const Circuit& circuit, const std::vector<int64_t>& values) {
    if (values.size() != circuit.variables) throw std::invalid_argument("one value for each variable is needed");
}

void require_same_tree(const Circuit& first, const Circuit& second) {
    auto same = [](const Node& a, const Node& b) { return a.left == b.left && a.right == b.right; };
    if (!std::equal(first.nodes.begin(), first.nodes.end(), second.nodes.begin(), second.nodes.end(), same))
        throw std::invalid_argument("the two circuits have different trees");
}

size_t Circuit::bytes() const {
    size_t total = nodes.size() * sizeof(Node);
    for (const Node& node : nodes) total += node.starts.capacity() * 4 + node.ways.capacity() * sizeof(Way);
    return total;
}

StateFlags Circuit::leaves_reachable() const {
    StateFlags reachable(nodes.size());
    for (size_t v = 0; v < nodes.size(); v++) reachable[v].assign(nodes[v].width, v < variables);
    return reachable;
}

Circuit Circuit::assuming(const std::vector<int64_t>& literals) const {
    StateFlags reachable = leaves_reachable();
    for (int64_t literal : literals) {
        uint32_t x = variable_of(literal, variables);
        for (uint32_t s = 0; s < nodes[x].width; s++)
            if (nodes[x].values[s] != (literal > 0)) reachable[x][s] = false;
    }
    return filtered(std::move(reachable), [](size_t, uint32_t, Way) { return true; });
}

std::vector<uint64_t> Circuit::count() const {
    if (!satisfiable()) return {0};
    Pulse pulse;
    std::vector<Counts> counts(nodes.size());
    for (size_t x = 0; x < variables; x++) counts[x].digits.assign(nodes[x].width, 1);
    for (size_t v = variables; v < nodes.size(); v++) {
        Counts left = std::move(counts[nodes[v].left]), right = std::move(counts[nodes[v].right]), sums;
        sums.limbs = left.limbs + right.limbs + 1;  // A state has fewer than 2^32 ways.
        sums.digits.resize(nodes[v].width * sums.limbs);
        for (uint32_t s = 0; s < nodes[v].width; s++) {
            for (Way way : nodes[v].ways_of(s))
                add_product(&sums.digits[s * sums.limbs], &left.digits[way.left * left.limbs], left.limbs,
                            &right.digits[way.right * right.limbs], right.limbs);
            pulse.spend(nodes[v].ways_of(s).size() * left.limbs * right.limbs);
        }
        counts[v] = without_leading_zeros(sums);
    }
    return counts[root()].digits;
}

std::vector<double> Circuit::marginals() const { return count_true<double>(*this); }

std::vector<uint64_t> Circuit::true_counts() const {
    std::vector<uint64_t> counts;
    for (Residue count : count_true<Residue>(*this)) counts.push_back(count.value);
    return counts;
}

// An odometer with a wheel for each join, which counts through the ways of the state that the joins above give it.
Bits Circuit::solutions() const {
    Bits all;
    Pulse pulse;
    std::vector<uint32_t> state(nodes.size()), wheel(nodes.size());
    for (size_t turned = root(); satisfiable() && turned <= root(); pulse.spend(nodes.size())) {
        for (size_t v = turned; v >= variables; v--) {
            Way way = nodes[v].ways_of(state[v])[wheel[v]];
            state[nodes[v].left] = way.left, state[nodes[v].right] = way.right;
        }
        append_solution(state, all);
        for (turned = variables; turned <= root() && ++wheel[turned] == nodes[turned].ways_of(state[turned]).size();)
            wheel[turned++] = 0;
    }
    return all;
}

void Circuit::append_solution(const std::vector<uint32_t>& state, Bits& solutions) const {
    for (size_t x = 0; x < variables; x++) {
        if (x % 64 == 0) solutions.push_back(0);
        solutions.back() |= uint64_t{nodes[x].values[state[x]]} << x % 64;
    }
}

int Circuit::parities(const std::vector<int64_t>& weights) const {
    require_one_per_variable(*this, weights);
    std::vector<std::vector<uint8_t>> seen(nodes.size());
    for (size_t v = 0; v < nodes.size(); v++) {
        const Node& node = nodes[v];
        seen[v].resize(node.width);
        for (uint32_t s = 0; s < node.width; s++) {
            if (v < variables) {
                seen[v][s] = 1 << (node.values[s] & weights[v] & 1);
                continue;
            }
            for (Way way : node.ways_of(s)) {
                int a = seen[node.left][way.left], b = seen[node.right][way.right];
                seen[v][s] |= a == 3 || b == 3 ? 3 : a == b ? 1 : 2;
            }
        }
    }
    return satisfiable() ? seen[root()][0] : 0;
}

}  // namespace distmhd
