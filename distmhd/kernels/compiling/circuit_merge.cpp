// Going down, two states are one if they meet the same states of their sibling, and give the same states with them.
#include <algorithm>
#include <numeric>

#include "compiling/circuit.hpp"
#include "core/numbering.hpp"
#include "core/pulse.hpp"

namespace distmhd {

namespace {

uint32_t on(Way way, int side) { return side ? way.right : way.left; }

// For each state of a child, the first that the parent uses in the same ways. Empty if all differ.
std::vector<uint32_t> first_equals(const Node& parent, int side, uint32_t width) {
    auto for_uses = [&](auto visit) {
        for (uint32_t s = 0; s < parent.width; s++)
            for (Way way : parent.ways_of(s)) visit(on(way, side), uint64_t{s + 1} << 32 | on(way, !side));
    };
    std::vector<uint64_t> hashes(width);
    for_uses([&](uint32_t state, uint64_t use) { hashes[state] += mix(use); });
    Numbering classes;
    std::vector<uint32_t> first(width), first_of_class;
    for (uint32_t s = 0; s < width; s++) {
        uint32_t number = classes.number({&hashes[s], 1});
        if (number == first_of_class.size()) first_of_class.push_back(s);
        first[s] = first_of_class[number];
    }
    if (classes.size() == width) return {};

    // Equal hashes only suggest it.
    std::vector<uint32_t> starts(width + 2);
    for_uses([&](uint32_t state, uint64_t) { starts[state + 2]++; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<uint64_t> uses(parent.ways.size());
    for_uses([&](uint32_t state, uint64_t use) { uses[starts[state + 1]++] = use; });
    auto uses_of = [&](uint32_t s) { return std::span(uses).subspan(starts[s], starts[s + 1] - starts[s]); };
    for (uint32_t s = 0; s < width; s++) {
        std::ranges::sort(uses_of(s));
        if (!std::ranges::equal(uses_of(s), uses_of(first[s]))) first[s] = s;
    }
    return first;
}

// The first of equal states takes over the ways of the others, and the parent keeps only the ways that use it.
void merge(Node& parent, int side, Node& child, const std::vector<uint32_t>& first) {
    std::vector<uint32_t> number(child.width), starts(2);
    for (uint32_t s = 0; s < child.width; s++) {
        number[s] = first[s] == s ? starts.size() - 2 : number[first[s]];
        if (first[s] == s) starts.push_back(0);
        starts[number[s] + 2] += child.ways_of(s).size();
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<Way> ways(child.ways.size());
    for (uint32_t s = 0; s < child.width; s++)
        for (Way way : child.ways_of(s)) ways[starts[number[s] + 1]++] = way;
    starts.pop_back();
    child.width = starts.size() - 1, child.starts = std::move(starts), child.ways = std::move(ways);

    size_t kept = 0;
    for (uint32_t s = 0, k = 0; s < parent.width; parent.starts[++s] = kept)
        for (; k < parent.starts[s + 1]; k++) {
            Way way = parent.ways[k];
            uint32_t& state = side ? way.right : way.left;
            if (first[state] == state) state = number[state], parent.ways[kept++] = way;
        }
    parent.ways.resize(kept), parent.ways.shrink_to_fit();
}

}  // namespace

void Circuit::merge_equal_states() {
    Pulse pulse;
    for (size_t v = root(); v >= variables; v--)
        for (int side = 0; side < 2; side++) {
            uint32_t child = side ? nodes[v].right : nodes[v].left;
            if (child < variables || nodes[child].width < 2) continue;
            auto first = first_equals(nodes[v], side, nodes[child].width);
            if (!first.empty()) merge(nodes[v], side, nodes[child], first);
            pulse.spend(nodes[v].ways.size() / 2 + 2 * nodes[child].width);
        }
}

}  // namespace distmhd
