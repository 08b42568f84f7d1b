// The solutions of a system up to its symmetries.
//
// All solutions in an orbit have the same distances to the others, so one stands for the orbit on the first side.
// Partial assignments are extended a row at a time, and merged when a symmetry maps one to the other.
#pragma once

#include <optional>
#include <vector>

#include "core/system.hpp"

namespace distmhd {

struct Orbit {
    Bits solution;
    __uint128_t size;  // An orbit may be listed in several parts.
};

// Nothing if the symmetries are too few for about `solutions` solutions, or the work passes `max_steps`.
std::optional<std::vector<Orbit>> solution_orbits(const System& system, const std::vector<int64_t>& distances,
                                                  double solutions, uint64_t max_steps);

}  // namespace distmhd
