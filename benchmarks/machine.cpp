// The limits of one core, as JSON: scalar popcounts, 32-bit multiply-adds into 64 bits, and bytes read from memory.
#include <array>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <numeric>
#include <vector>

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace {

#ifdef __AVX512F__
using Wide = __m512i;
Wide low_products(Wide a, Wide b) { return _mm512_maskz_mul_epu32(255, a, b); }
#elif defined(__AVX2__)
using Wide = __m256i;
Wide low_products(Wide a, Wide b) { return _mm256_mul_epu32(a, b); }
#else
using Wide = uint64_t __attribute__((vector_size(16), may_alias));
Wide low_products(Wide a, Wide b) { return (a & 0xffffffff) * (b & 0xffffffff); }
#endif

constexpr size_t kLanes = sizeof(Wide) / 8;
Wide load(const uint64_t* from) { return *reinterpret_cast<const Wide*>(from); }

// The rate of `loop`, which does `size` things. The barrier stops the compiler from merging the rounds.
template <class Loop>
double per_second(size_t size, int rounds, Loop loop) {
    auto start = std::chrono::steady_clock::now();
    for (int round = 0; round < rounds; round++) {
        uint64_t result = loop();
        asm volatile("" : : "r"(result) : "memory");
    }
    return double(size) * rounds / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main() {
    std::vector<uint64_t> small(2048, 0x12345678abcdef), large(1 << 26, 1);
    alignas(64) static std::array<uint64_t, 1536> a, b;
    a.fill(3), b.fill(5);  // Pages that were never written are all one page, whose aliases evict each other.
    asm volatile("" : : "r"(small.data()), "r"(large.data()), "r"(a.data()), "r"(b.data()) : "memory");
    double popcounts = per_second(small.size(), 200'000, [&] {
        uint64_t sums[4] = {};
        for (size_t k = 0; k < small.size(); k += 4)
            for (size_t j = 0; j < 4; j++) sums[j] += __builtin_popcountll(small[k + j]);
        return sums[0] + sums[1] + sums[2] + sums[3];
    });
    double products = per_second(a.size(), 1'000'000, [&] {
        Wide sums[4] = {};
        for (size_t k = 0; k < a.size(); k += 4 * kLanes)
            for (size_t j = 0; j < 4; j++) sums[j] += low_products(load(&a[k + j * kLanes]), load(&b[k + j * kLanes]));
        Wide total = sums[0] + sums[1] + sums[2] + sums[3];
        asm volatile("" : : "m"(total));
        return total[0];
    });
    double bytes =
        per_second(8 * large.size(), 6, [&] { return std::accumulate(large.begin(), large.end(), uint64_t{0}); });
    std::printf("{\"popcounts\": %g, \"products\": %g, \"bytes\": %g}\n", popcounts, products, bytes);
}
