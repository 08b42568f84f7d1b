#include <immintrin.h>

#include "vectors/vector_path.hpp"

#define VECTOR(name) _mm256_##name

namespace distmhd {

namespace {

using Register = __m256i;

inline void stream(Register* to, Register value) { _mm256_stream_si256(to, value); }
inline Register broadcast(__m128i value) { return _mm256_broadcastsi128_si256(value); }
inline Register high_halves(Register a, Register b) { return _mm256_blend_epi32(_mm256_srli_epi64(a, 32), b, 0xaa); }
inline Register load_odd_lanes(const Register* from) { return _mm256_srli_epi64(*from, 32); }

#include "vectors/x86_loops.hpp"

}  // namespace

const VectorPath kAvx2 = {"avx2", tile, dot, shift_add, add_planes, tally, add_shares};

}  // namespace distmhd
