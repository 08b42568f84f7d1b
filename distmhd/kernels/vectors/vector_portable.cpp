// Plain loops over the lanes, which compilers vectorise for ARM and the x86-64 baseline.
#include "vectors/vector_path.hpp"

namespace distmhd {

namespace {

constexpr int kVectorBytes = 16;

using Value = Lanes;

inline uint32_t below(uint32_t value, uint32_t bound) { return value < bound ? value : value - bound; }

inline Value load(const Lanes* from) { return *from; }
inline void store(Lanes* to, const Value& value) { *to = value; }
inline Value add(const Value& a, const Value& b, const Value& prime) {
    Value sum;
    for (int k = 0; k < kLanes; k++) sum.lane[k] = below(a.lane[k] + b.lane[k], prime.lane[k]);
    return sum;
}

struct Sum {
    uint64_t lane[kLanes] = {};

    void add_product(const Lanes* a, const Lanes* b) {
        for (int k = 0; k < kLanes; k++) lane[k] += uint64_t{a->lane[k]} * b->lane[k];
    }
    void fold(const Value& prime) {
        for (int k = 0; k < kLanes; k++)
            lane[k] = uint64_t{below(lane[k] >> 32, 2 * prime.lane[k])} << 32 | uint32_t(lane[k]);
    }
    Value reduce(const Value& prime, const Value& inverse) const {
        Value result;
        for (int k = 0; k < kLanes; k++) {
            uint32_t p = prime.lane[k], factor = uint32_t(lane[k]) * inverse.lane[k];
            result.lane[k] = below(below((lane[k] + uint64_t{factor} * p) >> 32, 2 * p), p);
        }
        return result;
    }
};

inline uint64_t count_bits(const Plane& plane) {
    uint64_t count = 0;
    for (uint64_t word : plane.word) count += __builtin_popcountll(word);
    return count;
}

#include "vectors/shift_loops.hpp"
#include "vectors/vector_loops.hpp"

}  // namespace

const VectorPath kPortable = {"portable", tile, dot, shift_add, add_planes, tally, add_shares};

}  // namespace distmhd
