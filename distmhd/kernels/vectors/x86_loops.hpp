// What AVX2 and AVX-512 share. Each includes this inside its own unnamed namespace, after defining its Register, the
// macro VECTOR that names an intrinsic of that width, and the three operations that differ by more than that.
#pragma once

constexpr int kVectorBytes = sizeof(Register), kParts = sizeof(Lanes) / kVectorBytes;

struct [[gnu::may_alias]] Value {
    Register part[kParts];
};

inline const Register* parts(const Lanes* lanes) { return reinterpret_cast<const Register*>(lanes); }
inline Register below(Register value, Register bound) {
    return VECTOR(min_epu32)(value, VECTOR(sub_epi32)(value, bound));
}
inline Register odd_lanes(Register value) { return VECTOR(srli_epi64)(value, 32); }

inline Value load(const Lanes* from) { return *reinterpret_cast<const Value*>(from); }
inline void store(Lanes* to, Value value) { *reinterpret_cast<Value*>(to) = value; }
inline Value add(Value a, Value b, Value prime) {
    for (int h = 0; h < kParts; h++) a.part[h] = below(VECTOR(add_epi32)(a.part[h], b.part[h]), prime.part[h]);
    return a;
}

struct Sum {
    Register even[kParts] = {}, odd[kParts] = {};

    void add_product(const Lanes* a, const Lanes* b) {
        for (int h = 0; h < kParts; h++) {
            Operand x = load_operand(parts(a) + h), y = load_operand(parts(b) + h);
            even[h] = VECTOR(add_epi64)(even[h], VECTOR(mul_epu32)(x.even, y.even));
            odd[h] = VECTOR(add_epi64)(odd[h], VECTOR(mul_epu32)(x.odd, y.odd));
        }
    }
    void fold(Value prime) {
        for (int h = 0; h < kParts; h++) {
            even[h] = below(even[h], VECTOR(slli_epi64)(prime.part[h], 33));
            odd[h] = below(odd[h], VECTOR(slli_epi64)(odd_lanes(prime.part[h]), 33));
        }
    }
    Value reduce(Value prime, Value inverse) const {
        auto cleared = [](Register sum, Register p, Register q) {
            return VECTOR(add_epi64)(sum, VECTOR(mul_epu32)(VECTOR(mul_epu32)(sum, q), p));
        };
        Value result;
        for (int h = 0; h < kParts; h++) {
            Register p = prime.part[h], q = inverse.part[h];
            Register high = high_halves(cleared(even[h], p, q), cleared(odd[h], odd_lanes(p), odd_lanes(q)));
            result.part[h] = below(below(high, VECTOR(add_epi32)(p, p)), p);
        }
        return result;
    }
};

// Each half byte looks up its number of set bits.
inline uint64_t count_bits(const Plane& plane) {
    const Register counts = broadcast(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const Register low = VECTOR(set1_epi8)(15), zero = {};
    Register bytes = zero;
    for (size_t v = 0; v < sizeof(Plane) / kVectorBytes; v++) {
        Register x = reinterpret_cast<const Register*>(&plane)[v];
        bytes = VECTOR(add_epi8)(bytes, VECTOR(shuffle_epi8)(counts, x & low));
        bytes = VECTOR(add_epi8)(bytes, VECTOR(shuffle_epi8)(counts, VECTOR(srli_epi64)(x, 4) & low));
    }
    Register sums = VECTOR(sad_epu8)(bytes, zero);
    uint64_t count = 0;
    for (int k = 0; k < kVectorBytes / 8; k++) count += sums[k];
    return count;
}

#include "vectors/shift_loops.hpp"
#include "vectors/vector_loops.hpp"
