#include "simplifying/rows.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "compiling/assignment.hpp"
#include "core/pulse.hpp"
#include "core/random.hpp"

namespace distmhd {

namespace {

int64_t literal_of(const Term& term) { return (term.value ? 1 : -1) * int64_t(term.variable + 1); }

template <class Number>
Rows::Plain plain(const Row& row, Number number) {
    std::vector<int64_t> literals, weights;
    for (const Term& term : row.terms) {
        literals.push_back((term.value ? 1 : -1) * int64_t(number(term.variable) + 1));
        if (row.total > int64_t(row.terms.size())) weights.push_back(term.weight);
    }
    return {std::move(literals), row.low, row.high, std::move(weights)};
}

Rows::Plain plain(const Row& row) { return plain(row, std::identity()); }

int64_t floor_divide(int64_t a, int64_t b) { return a / b - (a % b < 0); }

// `row` has a signed weight for each variable, in order, and bounds on their sum.
void normalise(Row& row) {
    int64_t unit = 0;
    for (const Term& term : row.terms) unit = std::gcd(unit, term.weight);
    if (!unit) return;
    bool negates = row.terms[0].weight < 0;
    if (negates) std::tie(row.low, row.high) = std::pair(-row.high, -row.low);
    row.low = -floor_divide(-row.low, unit), row.high = floor_divide(row.high, unit);
    for (Term& term : row.terms) {
        term.value = (term.weight > 0) != negates, term.weight = std::abs(term.weight) / unit;
        if (!term.value) row.low += term.weight, row.high += term.weight;
    }
}

}  // namespace

Rows::Rows(System system) : system_(std::move(system)), parent_(system_.variables() + 2) {
    std::iota(parent_.begin(), parent_.end(), 0);
}

int64_t Rows::find(int64_t literal) {
    auto above = [&](int64_t x) { return x > 0 ? parent_[x] : -parent_[-x]; };
    for (; above(literal) != literal; literal = above(literal))
        parent_[std::abs(literal)] = above(parent_[std::abs(literal)]);
    return literal;
}

void Rows::equate(int64_t first, int64_t second) {
    variable_of(first, parent_.size() - 1), variable_of(second, parent_.size() - 1);
    int64_t gone = find(first), kept = find(second);
    if (std::abs(gone) > std::abs(kept)) std::swap(gone, kept);
    system_.contradictory |= gone == -kept;
    if (std::abs(gone) != std::abs(kept)) parent_[std::abs(gone)] = gone > 0 ? kept : -kept, changes++;
}

void Rows::substitute() {
    Pulse pulse;
    std::vector<Row> rows;
    auto hash = [&](size_t r) {
        uint64_t sum = 0;
        for (const Term& term : rows[r].terms) sum = mix(sum + mix(term.weight) + literal_of(term));
        return sum;
    };
    auto same = [&](size_t a, size_t b) { return rows[a].terms == rows[b].terms; };
    std::unordered_set<size_t, decltype(hash), decltype(same)> seen(system_.rows.size(), hash, same);
    std::vector<int64_t> coefficient(parent_.size());
    std::vector<uint32_t> touched;
    for (const Row& old : system_.rows) {
        int64_t constant = 0;
        touched.clear();
        for (const Term& term : old.terms) {
            int64_t literal = find(literal_of(term));
            touched.push_back(std::abs(literal));
            coefficient[touched.back()] += literal > 0 ? term.weight : -term.weight;
            if (literal < 0) constant += term.weight;
        }
        constant += std::exchange(coefficient.back(), 0);
        Row& row = rows.emplace_back(Row{{}, old.low - constant, old.high - constant, 0});
        std::ranges::sort(touched);
        for (uint32_t x : touched)
            if (coefficient[x]) row.terms.push_back({x - 1, true, std::exchange(coefficient[x], 0)});
        normalise(row);
        pulse.spend(20 + 5 * touched.size());
        if (auto [first, is_new] = seen.insert(rows.size() - 1); !is_new) {
            rows[*first].low = std::max(rows[*first].low, row.low);
            rows[*first].high = std::min(rows[*first].high, row.high);
            rows.pop_back();
        }
    }
    System result(system_.variables());
    result.contradictory = system_.contradictory;
    for (Row& row : rows) result.add(std::move(row));
    system_ = std::move(result);
}

void Rows::force_values() {
    auto is_tight = [](const Row& row) {
        return std::ranges::any_of(row.terms,
                                   [&](const Term& t) { return t.weight > std::min(row.high, row.total - row.low); });
    };
    if (std::ranges::none_of(system_.rows, is_tight)) return;
    Pulse pulse;
    std::vector<uint32_t> position(system_.variables());
    std::iota(position.begin(), position.end(), 0);
    Assignment forced(system_, position, pulse);
    system_.contradictory |= forced.contradictory;
    for (int64_t x = 0, truth = position.size() + 1; x < truth - 1; x++)
        if (!forced.is_open(x)) equate(x + 1, forced.holds(2 * x + 1) ? truth : -truth);
}

void Rows::link_pairs() {
    for (const Row& row : system_.rows)
        if (row.terms.size() == 2 && row.low > 0 && row.high < row.total)
            equate(literal_of(row.terms[0]), -literal_of(row.terms[1]));
}

std::vector<Rows::Plain> Rows::overlapping_triples() const {
    Pulse pulse;
    std::vector<Plain> found;
    std::unordered_map<uint64_t, const Row*> first_with;
    for (const Row& row : system_.rows) {
        if (row.terms.size() != 3 || row.low != row.high) continue;
        for (auto [i, j] : {std::pair(0, 1), std::pair(0, 2), std::pair(1, 2)}) {
            uint64_t pair = mix(uint64_t{row.terms[i].variable} << 32 | row.terms[j].variable);  // It is one to one.
            if (auto [first, is_new] = first_with.try_emplace(pair, &row); !is_new)
                found.push_back(plain(*first->second)), found.push_back(plain(row));
        }
        pulse.spend(60);
    }
    return found;
}

std::vector<Rows::Plain> Rows::few(size_t most) const {
    std::vector<Plain> all;
    for (size_t r = 0; system_.rows.size() <= most && r < system_.rows.size(); r++)
        all.push_back(plain(system_.rows[r]));
    return all;
}

std::vector<int64_t> Rows::meaning() {
    std::vector<int64_t> literals(system_.variables() + 1);
    for (size_t x = 1; x < literals.size(); x++) literals[x] = find(x);
    return literals;
}

std::vector<std::pair<std::vector<int64_t>, std::vector<Rows::Plain>>> Rows::components() const {
    constexpr uint32_t kNone = UINT32_MAX;
    Pulse pulse;
    std::vector<uint32_t> group(system_.rows.size(), kNone), number(system_.variables(), kNone), waiting;
    std::vector<std::pair<std::vector<int64_t>, std::vector<Plain>>> all;
    for (uint32_t r = 0; r < group.size(); r++) {
        if (group[r] == kNone) {
            group[r] = all.size(), waiting = {r};
            std::vector<int64_t>& members = all.emplace_back().first;
            while (!waiting.empty()) {
                const Row& row = system_.rows[waiting.back()];
                waiting.pop_back();
                for (const Term& term : row.terms) {
                    if (std::exchange(number[term.variable], 0) != kNone) continue;
                    members.push_back(term.variable + 1);
                    for (const Occurrence& at : system_.occurrences[term.variable])
                        if (std::exchange(group[at.row], group[r]) == kNone) waiting.push_back(at.row);
                }
                pulse.spend(10 * row.terms.size());
            }
            std::ranges::sort(members);
            for (uint32_t k = 0; k < members.size(); k++) number[members[k] - 1] = k;
        }
        all[group[r]].second.push_back(plain(system_.rows[r], [&](uint32_t x) { return number[x]; }));
    }
    return all;
}

}  // namespace distmhd
