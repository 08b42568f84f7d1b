// Small subtrees of a pair pass. Their polynomials are short, so they are multiplied out exactly, once, and each block
// of lanes only evaluates the tables at their roots.
#pragma once

#include <vector>

#include "compiling/circuit.hpp"
#include "core/pulse.hpp"
#include "vectors/field.hpp"

namespace distmhd {

// Which subtrees those are, by what they would cost.
struct ExactSubtrees {
    ExactSubtrees(const Circuit& first, const Circuit& second, const std::vector<int64_t>& distances);

    bool pays(size_t blocks) const { return blocks * saved_seconds > seconds; }

    enum Role : uint8_t { kInLanes, kRoot, kBelow };
    std::vector<Role> roles;
    double seconds = 0;
    double saved_seconds = 0;  // For each block.
};

class ExactTables {
  public:
    ExactTables(const Circuit& first, const Circuit& second, const std::vector<int64_t>& distances,
                const ExactSubtrees& subtrees, Pulse& pulse);

    void use(const Field& field);
    // Entry (s, t) of a root's table. Where the sides are equal, t is at most s.
    void evaluate(size_t node, uint32_t s, uint32_t t, Lanes& value) const;

  private:
    struct Root {
        uint32_t columns;
        std::vector<uint32_t> starts;  // Of each entry's terms.
    };

    std::vector<Root> roots_;
    // A term is a limb of a coefficient, in every lane, times the power of u and of the limbs' base at its place.
    std::vector<Lanes> limbs_, powers_;
    std::vector<uint32_t> places_, counting_;
    uint32_t degrees_ = 1, most_limbs_ = 1;
    const Field* field_ = nullptr;
};

}  // namespace distmhd
