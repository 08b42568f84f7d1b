// Weighted random solutions, where nothing compiles. A probe goes down the search at random, and its weight is the
// inverse of its chance, so the sum of any quantity over all solutions is the mean of weight times quantity.
#include <bit>
#include <cmath>

#include "searching/search.hpp"

namespace distmhd {

Search::Probes Search::probe(size_t count, uint64_t seed) {
    Random random(seed);
    Probes found;
    Mark root = mark();
    for (size_t number = 0; number < count; number++, undo(root)) {
        uint64_t start = pulse_.spent();
        double log_weight = 0;
        bool may_finish = true;
        Status status = root_status_ == Status::kOpen ? propagate() : root_status_;
        Bits solution;
        while (status == Status::kOpen) {
            size_t open = 0;
            for (uint64_t word : open_) open += std::popcount(word);
            // Near the end, all that is left is searched, and one of its solutions stands for them all.
            if (may_finish && 5 * open <= system_.variables()) {
                uint64_t solutions = 0;
                auto keep = [&] { return random.below(++solutions) ? true : (solution = values_, true); };
                if (explore(3 * (pulse_.spent() - start), [&] { return choose(); }, keep)) {
                    log_weight += std::log(solutions);
                    break;
                }
                may_finish = false, solution.clear(), status = propagate();
            }
            Choice choice = choose();
            bool follow = random.unit() < choice.chance;
            log_weight -= std::log(follow ? choice.chance : 1 - choice.chance);
            status = follow ? decide(choice.variable, choice.value) : refute(choice, tightest_, tightest_weight_);
        }
        if (status == Status::kSolved) solution = values_;
        if (solution.empty()) continue;
        found.solutions.insert(found.solutions.end(), solution.begin(), solution.end());
        found.log_weights.push_back(log_weight);
    }
    return found;
}

}  // namespace distmhd
