// GCC 12 warns about the undefined operands inside its own AVX-512 header.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <immintrin.h>

#include "vectors/vector_path.hpp"

#define VECTOR(name) _mm512_##name

namespace distmhd {

namespace {

using Register = __m512i;

struct Operand {
    Register even, odd;
};

inline Register broadcast(__m128i value) { return _mm512_broadcast_i32x4(value); }
inline Register high_halves(Register a, Register b) { return _mm512_mask_shuffle_epi32(b, 0x5555, a, _MM_PERM_DDBB); }

// Duplicating the odd lanes while loading them needs no arithmetic unit. The compiler would share one load instead.
inline Operand load_operand(const Register* from) {
    Register odd;
    asm("vmovshdup %1, %0" : "=v"(odd) : "m"(*from));
    return {*from, odd};
}

#include "vectors/x86_loops.hpp"

}  // namespace

const VectorPath kAvx512 = {"avx512", tile, dot, shift_add, add_planes, tally, add_shares};

}  // namespace distmhd
