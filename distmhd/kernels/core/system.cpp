#include "core/system.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

namespace distmhd {

namespace {

constexpr int64_t kWeightLimit = int64_t{1} << 62;

}  // namespace

uint32_t variable_of(int64_t literal, size_t variables) {
    if (literal == 0 || literal > int64_t(variables) || literal < -int64_t(variables))
        throw std::invalid_argument("a literal is out of range");
    return std::abs(literal) - 1;
}

System::System(size_t variable_count, std::span<const int64_t> starts, std::span<const int64_t> literals,
               std::span<const int64_t> weights, std::span<const int64_t> lows, std::span<const int64_t> highs)
    : System(variable_count) {
    if (starts.size() != lows.size() + 1 || lows.size() != highs.size() || literals.size() != weights.size() ||
        starts.front() != 0 || starts.back() != int64_t(literals.size()) ||
        !std::is_sorted(starts.begin(), starts.end()))
        throw std::invalid_argument("the arrays of a system do not fit together");
    std::vector<int64_t> coefficient(variable_count);
    for (size_t r = 0; r < lows.size(); r++) {
        int64_t constant = 0, total = 0;
        for (int64_t k = starts[r]; k < starts[r + 1]; k++) {
            if (weights[k] <= 0 || weights[k] >= kWeightLimit || (total += weights[k]) >= kWeightLimit)
                throw std::invalid_argument("a weight is out of range");
            coefficient[variable_of(literals[k], variable_count)] += literals[k] > 0 ? weights[k] : -weights[k];
            if (literals[k] < 0) constant += weights[k];
        }
        Row row{};
        for (int64_t k = starts[r]; k < starts[r + 1]; k++) {
            uint32_t x = std::abs(literals[k]) - 1;
            if (coefficient[x]) row.terms.push_back({x, coefficient[x] > 0, std::abs(coefficient[x])});
            constant += std::min<int64_t>(coefficient[x], 0);
            coefficient[x] = 0;
        }
        row.low = std::clamp<int64_t>(lows[r], -1, total + 1) - constant;
        row.high = std::clamp<int64_t>(highs[r], -1, total + 1) - constant;
        add(std::move(row));
    }
}

void System::add(Row row) {
    row.total = 0;
    for (const Term& term : row.terms) row.total += term.weight;
    row.low = std::max<int64_t>(row.low, 0);
    row.high = std::min(row.high, row.total);
    if (row.low > row.high) contradictory = true;
    if (row.low > row.high || (row.low == 0 && row.high == row.total)) return;
    for (const Term& term : row.terms)
        occurrences[term.variable].push_back({uint32_t(rows.size()), term.value, term.weight});
    rows.push_back(std::move(row));
}

System System::within(std::span<const int64_t> costs, int64_t limit) const {
    __int128_t size = 0;
    for (int64_t cost : costs) size += std::max<__int128_t>(cost, -__int128_t{cost});
    if (costs.size() != variables() || size >= kWeightLimit) throw std::invalid_argument("a cost is out of range");
    Row row{{}, 0, std::clamp(limit, -kWeightLimit, kWeightLimit), 0};
    for (uint32_t x = 0; x < costs.size(); x++) {
        if (fixed[x] == kFree && costs[x]) row.terms.push_back({x, costs[x] > 0, std::abs(costs[x])});
        row.high -= fixed[x] == kFree ? std::min<int64_t>(costs[x], 0) : fixed[x] * costs[x];
    }
    System result = *this;
    result.add(std::move(row));
    return result;
}

System System::assuming(const std::vector<int64_t>& literals) const {
    System result(variables());
    result.fixed = fixed;
    result.contradictory = contradictory;
    for (int64_t literal : literals) {
        int8_t& value = result.fixed[variable_of(literal, variables())];
        if (value == (literal < 0)) result.contradictory = true;
        value = literal > 0;
    }
    for (const Row& row : rows) {
        Row rest{{}, row.low, row.high, 0};
        for (const Term& term : row.terms) {
            if (result.fixed[term.variable] == kFree) rest.terms.push_back(term);
            if (result.fixed[term.variable] == term.value) rest.low -= term.weight, rest.high -= term.weight;
        }
        result.add(std::move(rest));
    }
    return result;
}

}  // namespace distmhd
