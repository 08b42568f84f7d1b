// The search a row at a time, for a caller that goes breadth first.
#include <optional>

#include "searching/search.hpp"

namespace distmhd {

std::optional<std::vector<Search::Partial>> Search::extensions(const Partial& start, uint64_t max_steps) {
    constexpr size_t kMostVariables = 1000;  // `extend` recurses once for each.
    Mark before = mark();
    for (uint32_t word = 0; word < open_.size(); word++)
        for (bool value : {false, true})
            assign(word, ~start.open[word] & (value ? start.values[word] : ~start.values[word]), value);
    Status status = root_status_ == Status::kConflict ? root_status_ : propagate();
    std::vector<uint32_t> variables;
    if (status == Status::kOpen && !unsatisfied_count_) variables.push_back(choose().variable);
    if (status == Status::kOpen && unsatisfied_count_)
        for (const Term& term : system_.rows[tightest_].terms)
            if (bit(open_.data(), term.variable)) variables.push_back(term.variable);
    std::vector<Partial> found;
    uint64_t end = pulse_.spent() + max_steps;
    if (variables.size() <= kMostVariables) extend(variables, status, end, found);
    undo(before);
    return variables.size() > kMostVariables || pulse_.spent() > end ? std::nullopt : std::optional(found);
}

void Search::extend(std::span<const uint32_t> variables, Status status, uint64_t end, std::vector<Partial>& found) {
    if (status == Status::kConflict || pulse_.spent() > end) return;
    while (!variables.empty() && !bit(open_.data(), variables[0])) variables = variables.subspan(1);
    if (variables.empty()) return found.push_back({open_, values_});
    for (bool value : {false, true}) {
        Mark before = mark();
        extend(variables.subspan(1), decide(variables[0], value), end, found);
        undo(before);
    }
}

}  // namespace distmhd
