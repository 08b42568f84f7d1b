#include <immintrin.h>

#include "vectors/vector_path.hpp"

#define VECTOR(name) _mm256_##name

namespace distmhd {

namespace {

using Register = __m256i;

struct Operand {
    Register even, odd;
};

inline Register broadcast(__m128i value) { return _mm256_broadcastsi128_si256(value); }
inline Register high_halves(Register a, Register b) { return _mm256_blend_epi32(_mm256_srli_epi64(a, 32), b, 0xaa); }

// Without `volatile` the compiler loads the lanes once for each use, and loads are what limits the loop.
inline Operand load_operand(const volatile Register* from) {
    Register value = *from;
    return {value, _mm256_srli_epi64(value, 32)};
}

#include "vectors/x86_loops.hpp"

}  // namespace

const VectorPath kAvx2 = {"avx2", tile, dot, shift_add, add_planes, tally, add_shares};

}  // namespace distmhd
