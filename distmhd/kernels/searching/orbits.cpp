#include "searching/orbits.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <unordered_map>
#include <utility>

#include "searching/symmetries.hpp"

namespace distmhd {

namespace {

using Partial = Search::Partial;
using Order = Symmetries::Order;

// More orbits than this are not worth listing, and the waiting assignments with their orders stay under 64 MB.
constexpr double kMostOrbits = 50'000, kMostBytes = 64 << 20;
// Random orders tried for an assignment before it counts as new. Each stays behind for later ones to meet.
constexpr int kOrdersTried = 6;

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
            if (index == classes.size() ||
                !symmetries.between(fresh.partial, order, classes[index].partial, other_order))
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
