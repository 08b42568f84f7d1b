// GCC 12 warns about the undefined operands inside its own AVX-512 header.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <immintrin.h>

#include "vectors/vector_path.hpp"

namespace distmhd {

namespace {

constexpr int kVectorBytes = 64;

using Value = __m512i;

inline Value load(const Lanes* from) { return _mm512_load_si512(from); }
inline void store(Lanes* to, Value value) { _mm512_store_si512(to, value); }
inline void stream(Lanes* to, Value value) { _mm512_stream_si512(reinterpret_cast<Value*>(to), value); }
inline void finish_streaming() { _mm_sfence(); }
inline Value below(Value value, Value bound) { return _mm512_min_epu32(value, _mm512_sub_epi32(value, bound)); }
inline Value add(Value a, Value b, Value prime) { return below(_mm512_add_epi32(a, b), prime); }
inline Value odd_lanes(Value value) { return _mm512_srli_epi64(value, 32); }

// Duplicating the odd lanes while loading them needs no arithmetic unit. The compiler would share one load instead.
inline Value load_odd_lanes(const Lanes* from) {
    Value value;
    asm("vmovshdup %1, %0" : "=v"(value) : "m"(*from));
    return value;
}

inline Value high_halves(Value even, Value odd) { return _mm512_mask_shuffle_epi32(odd, 0x5555, even, _MM_PERM_DDBB); }

struct Sum {
    Value even = _mm512_setzero_si512(), odd = _mm512_setzero_si512();

    void add_product(const Lanes* a, const Lanes* b) {
        even = _mm512_add_epi64(even, _mm512_mul_epu32(load(a), load(b)));
        odd = _mm512_add_epi64(odd, _mm512_mul_epu32(load_odd_lanes(a), load_odd_lanes(b)));
    }
    void fold(Value prime) {
        even = below(even, _mm512_slli_epi64(prime, 33));
        odd = below(odd, _mm512_slli_epi64(odd_lanes(prime), 33));
    }
    Value reduce(Value prime, Value inverse) const {
        Value high = below(below(high_halves(even, odd), _mm512_add_epi32(prime, prime)), prime);
        Value multiple = high_halves(_mm512_mul_epu32(_mm512_mul_epu32(even, inverse), prime),
                                     _mm512_mul_epu32(_mm512_mul_epu32(odd, odd_lanes(inverse)), odd_lanes(prime)));
        Value difference = _mm512_sub_epi32(high, multiple);
        return _mm512_min_epu32(difference, _mm512_add_epi32(difference, prime));
    }
};

#include "vectors/vector_loops.hpp"

// Each half byte looks up its number of set bits. A byte holds the counts of 31 words.
void distances(const uint64_t* solution, const Columns& columns, size_t size, uint64_t* out) {
    const Value counts = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const Value low = _mm512_set1_epi8(15), zero = _mm512_setzero_si512();
    for (size_t begin = 0, end; begin < columns.word_count; begin = end) {
        end = begin + 1;
        while (end < columns.word_count && end < begin + 31 && columns.scale[end] == columns.scale[begin]) end++;
        const Value scale = _mm512_set1_epi64(columns.scale[begin]);
        const uint64_t* words = columns.words;
        for (size_t j = 0, stride = columns.stride; j < size; j += 8) {
            Value bytes = zero;
            for (size_t w = begin; w < end; w++) {
                Value x = _mm512_loadu_si512(words + w * stride + j) ^ _mm512_set1_epi64(solution[w]);
                bytes = _mm512_add_epi8(bytes, _mm512_shuffle_epi8(counts, x & low));
                bytes = _mm512_add_epi8(bytes, _mm512_shuffle_epi8(counts, _mm512_srli_epi64(x, 4) & low));
            }
            Value sum = _mm512_mul_epu32(_mm512_sad_epu8(bytes, zero), scale);
            _mm512_storeu_si512(out + j, begin ? _mm512_add_epi64(sum, _mm512_loadu_si512(out + j)) : sum);
        }
    }
}

}  // namespace

const VectorPath kAvx512 = {"avx512", tile, dot, distances, tally};

}  // namespace distmhd
