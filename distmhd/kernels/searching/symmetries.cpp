#include "searching/symmetries.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/numbering.hpp"

namespace distmhd {

namespace {

int state(const Search::Partial& partial, size_t x) {
    return bit(partial.open.data(), x) ? 2 : bit(partial.values.data(), x);
}

Permutation identity(size_t variables) {
    Permutation map(variables);
    std::iota(map.begin(), map.end(), 0);
    return map;
}

}  // namespace

Symmetries::Symmetries(const System& system, const std::vector<int64_t>& distances)
    : system_(system), distances_(distances) {
    if (distances.size() != system.variables()) throw std::invalid_argument("one value for each variable is needed");
    Permutation same = identity(system.variables());
    for (const Row& row : system.rows) rows_.insert(image(row, same)), terms_ += row.terms.size();
}

Symmetries::Order Symmetries::random_order(const Search::Partial& partial, uint64_t last_step) {
    size_t n = system_.variables();
    colours_.resize(n);
    for (size_t x = 0; x < n; x++) colours_[x] = mix(4 * distances_[x] + state(partial, x) + 1);
    Order order;
    for (size_t classes = 0, largest = 0, start = 0; classes < n;) {
        if (pulse.spent() > last_step) return {};
        refine();
        size_t before = std::exchange(classes, 0);
        largest = 0;
        for (size_t begin = 0, end = 0; begin < n; begin = end, classes++) {
            while (end < n && sorted_[end].first == sorted_[begin].first) end++;
            if (end - begin > largest) largest = end - begin, start = begin;
        }
        if (classes > before) continue;
        colours_[sorted_[start + random_.below(largest)].second] += 1;
        order.choices *= largest;
    }
    for (auto [colour, x] : sorted_) order.hash = mix(order.hash ^ colour), order.variables.push_back(x);
    return order;
}

std::optional<Permutation> Symmetries::between(const Search::Partial& from, const Order& from_order,
                                               const Search::Partial& to, const Order& to_order) {
    Permutation map(system_.variables());
    for (size_t k = 0; k < map.size(); k++) {
        uint32_t x = from_order.variables[k], y = map[x] = to_order.variables[k];
        if (distances_[x] != distances_[y] || state(from, x) != state(to, y)) return std::nullopt;
    }
    pulse.spend(10 * terms_);
    for (const Row& row : system_.rows)
        if (!rows_.contains(image(row, map))) return std::nullopt;
    return map;
}

Symmetries::RowKey Symmetries::image(const Row& row, const Permutation& map) {
    RowKey key{row.low, row.high, {}};
    for (const Term& term : row.terms) std::get<2>(key).emplace_back(map[term.variable], term.value, term.weight);
    std::sort(std::get<2>(key).begin(), std::get<2>(key).end());
    return key;
}

void Symmetries::refine() {
    next_ = colours_;
    for (const Row& row : system_.rows) {
        uint64_t colour = mix(row.low) + row.high;
        for (const Term& term : row.terms)
            colour += colours_[term.variable] * (4 * uint64_t(term.weight) + 2 * term.value + 1);
        colour = mix(colour);
        for (const Term& term : row.terms)
            next_[term.variable] += colour * (4 * uint64_t(term.weight) + 2 * term.value + 1);
    }
    sorted_.clear();
    for (uint32_t x = 0; x < next_.size(); x++) sorted_.emplace_back(colours_[x] = mix(next_[x]), x);
    std::sort(sorted_.begin(), sorted_.end());
    pulse.spend(terms_ + 12 * sorted_.size());
}

std::vector<Permutation> random_symmetries(const System& system, const std::vector<int64_t>& distances,
                                           uint64_t max_steps) {
    constexpr size_t kOrders = 24, kEnough = 5;
    Symmetries symmetries(system, distances);
    Search::Partial root = Search(system).root();
    std::map<uint64_t, Symmetries::Order> orders;
    std::set<Permutation> found{identity(system.variables())};
    for (size_t k = 0; k < kOrders && found.size() <= kEnough; k++) {
        Symmetries::Order order = symmetries.random_order(root, max_steps);
        if (order.choices == 1) break;
        auto [met, is_new] = orders.try_emplace(order.hash, order);
        if (auto map = is_new ? std::nullopt : symmetries.between(root, met->second, root, order)) found.insert(*map);
    }
    return {std::next(found.begin()), found.end()};
}

std::optional<WholeOrbits> whole_orbits(std::span<const uint64_t> listed, const std::vector<Permutation>& symmetries,
                                        size_t max_solutions) {
    size_t variables = symmetries.empty() ? 0 : symmetries[0].size(), words = words_for(variables);
    if (!words || listed.size() % words) throw std::invalid_argument("the solutions do not fit the variables");
    for (const Permutation& map : symmetries)
        if (map.size() != variables || std::ranges::max(map) >= variables)
            throw std::invalid_argument("a symmetry does not fit the variables");
    Pulse pulse;
    Numbering all;
    Bits image(words);
    std::map<size_t, std::vector<size_t>> starts_by_size;
    for (size_t k = 0; k < listed.size(); k += words) {
        size_t start = all.size();
        all.number(listed.subspan(k, words));
        for (size_t next = start; next < all.size(); next++)
            for (const Permutation& map : symmetries) {
                std::ranges::fill(image, 0);
                for (size_t w = 0; w < words; w++)
                    for (uint64_t rest = all.key(next)[w]; rest; rest &= rest - 1)
                        if (size_t x = 64 * w + std::countr_zero(rest); x < variables)
                            image[map[x] / 64] |= uint64_t{1} << map[x] % 64;
                all.number(image), pulse.spend(20 + 4 * words);
                if (all.size() > std::min<size_t>(max_solutions, INT32_MAX)) return std::nullopt;
            }
        if (all.size() > start) starts_by_size[all.size() - start].push_back(start);
    }
    WholeOrbits whole;
    whole.solutions.reserve(all.keys.size());
    for (const auto& [size, starts] : starts_by_size) {
        whole.sizes.emplace_back(size, starts.size());
        for (size_t start : starts)
            whole.solutions.insert(whole.solutions.end(), all.key(start), all.key(start) + size * words);
    }
    return whole;
}

}  // namespace distmhd
