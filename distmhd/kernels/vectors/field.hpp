// The primes of the lanes, and the point u at which a pass evaluates.
//
// Lane k always has the k-th prime below 2^30 that is 7 modulo 8; task files depend on this. Modulo such a prime 2 has
// a square root, so u can be any half power of two: u^2 = 2^half_bits.
#pragma once

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "vectors/vector_path.hpp"

namespace distmhd {

// The first this many primes are all above 2^29.9.
constexpr size_t kMostLanes = 800'000;

std::vector<uint32_t> lane_primes(size_t count);

// Which lanes to evaluate, and where: `half_bits`, the first block of kLanes, and the number of blocks.
using Share = std::tuple<uint64_t, size_t, size_t>;

class Field {
  public:
    Field(size_t block, uint64_t half_bits);

    const Lanes& u_to_the(uint64_t exponent) const;
    Lanes constant(uint64_t value) const;
    Lanes add(const Lanes& a, const Lanes& b) const;
    Lanes subtract(const Lanes& a, const Lanes& b) const;
    // Append the lanes as plain residues.
    void append(const Lanes& value, std::vector<uint32_t>& residues) const;

    Moduli moduli;

  private:
    uint32_t u_[kLanes], unscale_[kLanes];  // The second is 2^-32, which leaves Montgomery form.
    mutable std::map<uint64_t, Lanes> powers_;
};

}  // namespace distmhd
