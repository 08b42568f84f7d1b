#include "searching/orbits.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <set>
#include <stdexcept>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "searching/search.hpp"

namespace distmhd {

namespace {

using Partial = Search::Partial;

// More orbits than this are not worth listing, and the waiting assignments with their orders stay under 64 MB.
constexpr double kMostOrbits = 50'000, kMostBytes = 64 << 20;
// Random orders tried for an assignment before it counts as new. Each stays behind for later ones to meet.
constexpr int kOrdersTried = 6;

// An order of the variables that depends only on structure and on some random choices between look-alikes.
struct Order {
    uint64_t hash = 0;
    std::vector<uint32_t> variables;
    double choices = 1;  // An upper estimate of the number of symmetries.
};

class Symmetries {
  public:
    Symmetries(const System& system, const std::vector<int64_t>& distances) : system_(system), distances_(distances) {
        std::vector<uint32_t> identity(system.variables());
        std::iota(identity.begin(), identity.end(), 0);
        for (const Row& row : system.rows) rows_.insert(image(row, identity)), terms_ += row.terms.size();
    }

    // Colour refinement, singling out a random member of the largest class whenever it stalls.
    Order random_order(const Partial& partial) {
        size_t n = system_.variables();
        colours_.resize(n);
        for (size_t x = 0; x < n; x++) colours_[x] = mix(4 * distances_[x] + state(partial, x) + 1);
        Order order;
        for (size_t classes = 0, largest = 0, start = 0; classes < n;) {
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

    // Whether taking each variable of one order to the same place in the other is a symmetry that maps `from` to `to`.
    bool maps(const Partial& from, const Order& from_order, const Partial& to, const Order& to_order) {
        std::vector<uint32_t> map(system_.variables());
        for (size_t k = 0; k < map.size(); k++) {
            uint32_t x = from_order.variables[k], y = map[x] = to_order.variables[k];
            if (distances_[x] != distances_[y] || state(from, x) != state(to, y)) return false;
        }
        pulse.spend(10 * terms_);
        return std::all_of(system_.rows.begin(), system_.rows.end(),
                           [&](const Row& row) { return rows_.contains(image(row, map)); });
    }

    Pulse pulse;

  private:
    using RowKey = std::tuple<int64_t, int64_t, std::vector<std::tuple<uint32_t, bool, int64_t>>>;

    static int state(const Partial& p, size_t x) { return bit(p.open.data(), x) ? 2 : bit(p.values.data(), x); }

    static RowKey image(const Row& row, const std::vector<uint32_t>& map) {
        RowKey key{row.low, row.high, {}};
        for (const Term& term : row.terms) std::get<2>(key).emplace_back(map[term.variable], term.value, term.weight);
        std::sort(std::get<2>(key).begin(), std::get<2>(key).end());
        return key;
    }

    void refine() {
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

    const System& system_;
    const std::vector<int64_t>& distances_;
    std::set<RowKey> rows_;
    size_t terms_ = 0;
    std::vector<uint64_t> colours_, next_;
    std::vector<std::pair<uint64_t, uint32_t>> sorted_;
    Random random_{0};
};

struct Class {
    Partial partial;
    __uint128_t size;
};

// The classes of partial assignments that have the same number of open variables.
struct Level {
    std::vector<Class> classes;
    std::unordered_map<uint64_t, std::pair<size_t, Order>> orders;

    void add(Class fresh, Symmetries& symmetries) {
        for (int k = 0; k < kOrdersTried; k++) {
            Order order = symmetries.random_order(fresh.partial);
            auto [met, is_new] = orders.try_emplace(order.hash, classes.size(), order);
            auto& [index, other_order] = met->second;
            if (is_new && order.choices > 1) {
                own_.push_back(order.hash);
                continue;
            }
            if (index == classes.size() || !symmetries.maps(fresh.partial, order, classes[index].partial, other_order))
                break;
            classes[index].size += fresh.size;
            for (uint64_t hash : std::exchange(own_, {})) orders.erase(hash);
            return;
        }
        own_.clear();
        classes.push_back(std::move(fresh));
    }

  private:
    std::vector<uint64_t> own_;
};

bool has_enough_symmetries(Symmetries& symmetries, const Partial& root, double solutions) {
    if (symmetries.random_order(root).choices * kMostOrbits < solutions) return false;
    Level level;
    for (int k = 0; k < 2; k++) level.add({root, 1}, symmetries);
    return level.classes.size() == 1 && symmetries.random_order(root).choices > 1;
}

size_t open_count(const Partial& partial) {
    size_t count = 0;
    for (uint64_t word : partial.open) count += std::popcount(word);
    return count;
}

}  // namespace

std::optional<std::vector<Orbit>> solution_orbits(const System& system, const std::vector<int64_t>& distances,
                                                  double solutions, uint64_t max_steps) {
    constexpr size_t kMostVariables = 2000;
    constexpr uint64_t kRowSteps = 1'000'000;
    size_t n = system.variables();
    if (distances.size() != n) throw std::invalid_argument("one value for each variable is needed");
    if (n > kMostVariables || !(solutions < 1e38)) return std::nullopt;
    Search search(system);
    Symmetries symmetries(system, distances);
    if (!has_enough_symmetries(symmetries, search.root(), solutions)) return std::nullopt;

    // A class that leads to a solution is no larger than their number. The size of any other may wrap unseen.
    std::map<size_t, Level> levels;
    levels[n + 1].classes.push_back({search.root(), 1});
    while (!levels.empty() && levels.rbegin()->first > 0) {
        Level level = std::move(levels.extract(levels.rbegin()->first).mapped());
        for (const Class& parent : level.classes) {
            auto children = search.extensions(parent.partial, kRowSteps);
            if (!children) return std::nullopt;
            for (Partial& child : *children) {
                Level& next = levels[open_count(child)];
                next.add({std::move(child), parent.size}, symmetries);
                if (search.steps() + symmetries.pulse.spent() > max_steps) return std::nullopt;
            }
            size_t orders = level.orders.size();
            for (const auto& waiting : levels) orders += waiting.second.orders.size();
            if (orders * (4.5 * n + 200) > kMostBytes) return std::nullopt;
        }
    }
    std::vector<Orbit> orbits;
    for (const Class& solved : levels[0].classes) orbits.push_back({solved.partial.values, solved.size});
    return orbits;
}

}  // namespace distmhd
