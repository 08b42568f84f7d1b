#include <immintrin.h>

#include "vectors/vector_path.hpp"

namespace distmhd {

namespace {

constexpr int kVectorBytes = 32;

using Half = __m256i;

struct Value {
    Half half[2];
};

inline const Half* halves(const Lanes* lanes) { return reinterpret_cast<const Half*>(lanes); }
inline Half* halves(Lanes* lanes) { return reinterpret_cast<Half*>(lanes); }
inline Half below(Half value, Half bound) { return _mm256_min_epu32(value, _mm256_sub_epi32(value, bound)); }
inline Half odd_lanes(Half value) { return _mm256_srli_epi64(value, 32); }
inline Half high_halves(Half even, Half odd) { return _mm256_blend_epi32(odd_lanes(even), odd, 0xaa); }

inline Value load(const Lanes* from) { return {{halves(from)[0], halves(from)[1]}}; }
inline void store(Lanes* to, Value value) {
    for (int h = 0; h < 2; h++) halves(to)[h] = value.half[h];
}
inline void stream(Lanes* to, Value value) {
    for (int h = 0; h < 2; h++) _mm256_stream_si256(halves(to) + h, value.half[h]);
}
inline void finish_streaming() { _mm_sfence(); }
inline Value add(Value a, Value b, Value prime) {
    for (int h = 0; h < 2; h++) a.half[h] = below(_mm256_add_epi32(a.half[h], b.half[h]), prime.half[h]);
    return a;
}

struct Sum {
    Half even[2] = {}, odd[2] = {};

    void add_product(const Lanes* a, const Lanes* b) {
        for (int h = 0; h < 2; h++) {
            even[h] = _mm256_add_epi64(even[h], _mm256_mul_epu32(halves(a)[h], halves(b)[h]));
            odd[h] = _mm256_add_epi64(odd[h], _mm256_mul_epu32(odd_lanes(halves(a)[h]), odd_lanes(halves(b)[h])));
        }
    }
    void fold(Value prime) {
        for (int h = 0; h < 2; h++) {
            even[h] = below(even[h], _mm256_slli_epi64(prime.half[h], 33));
            odd[h] = below(odd[h], _mm256_slli_epi64(odd_lanes(prime.half[h]), 33));
        }
    }
    Value reduce(Value prime, Value inverse) const {
        Value result;
        for (int h = 0; h < 2; h++) {
            Half p = prime.half[h], q = inverse.half[h];
            Half high = below(below(high_halves(even[h], odd[h]), _mm256_add_epi32(p, p)), p);
            Half multiple = high_halves(_mm256_mul_epu32(_mm256_mul_epu32(even[h], q), p),
                                        _mm256_mul_epu32(_mm256_mul_epu32(odd[h], odd_lanes(q)), odd_lanes(p)));
            Half difference = _mm256_sub_epi32(high, multiple);
            result.half[h] = _mm256_min_epu32(difference, _mm256_add_epi32(difference, p));
        }
        return result;
    }
};

#include "vectors/vector_loops.hpp"

// Each half byte looks up its number of set bits.
void distances(const uint64_t* solution, const Columns& columns, size_t size, uint64_t* out) {
    const Half counts = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const Half low = _mm256_set1_epi8(15), zero = _mm256_setzero_si256();
    for (size_t w = 0; w < columns.word_count; w++) {
        const Half word = _mm256_set1_epi64x(solution[w]), scale = _mm256_set1_epi64x(columns.scale[w]);
        const Half* others = reinterpret_cast<const Half*>(columns.words + w * columns.stride);
        Half* sums = reinterpret_cast<Half*>(out);
        for (size_t j = 0; j < size / 4; j++) {
            Half x = _mm256_loadu_si256(others + j) ^ word;
            Half bytes = _mm256_add_epi8(_mm256_shuffle_epi8(counts, x & low),
                                         _mm256_shuffle_epi8(counts, _mm256_srli_epi64(x, 4) & low));
            Half sum = _mm256_mul_epu32(_mm256_sad_epu8(bytes, zero), scale);
            _mm256_storeu_si256(sums + j, w ? _mm256_add_epi64(sum, _mm256_loadu_si256(sums + j)) : sum);
        }
    }
}

}  // namespace

const VectorPath kAvx2 = {"avx2", tile, dot, distances, tally};

}  // namespace distmhd
