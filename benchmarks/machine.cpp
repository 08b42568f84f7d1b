// The limits of one core, as JSON: scalar popcounts, 32-bit multiply-adds into 64 bits, and bytes read from memory.
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <numeric>
#include <vector>

namespace {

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
    std::vector<uint32_t> a(3072, 12345), b(a);
    asm volatile("" : : "r"(small.data()), "r"(large.data()), "r"(a.data()), "r"(b.data()) : "memory");
    double popcounts = per_second(small.size(), 200'000, [&] {
        uint64_t sums[4] = {};
        for (size_t k = 0; k < small.size(); k += 4)
            for (size_t j = 0; j < 4; j++) sums[j] += __builtin_popcountll(small[k + j]);
        return sums[0] + sums[1] + sums[2] + sums[3];
    });
    double products = per_second(a.size(), 500'000, [&] {
        uint64_t sum = 0;
        for (size_t k = 0; k < a.size(); k++) sum += uint64_t{a[k]} * b[k];
        return sum;
    });
    double bytes =
        per_second(8 * large.size(), 6, [&] { return std::accumulate(large.begin(), large.end(), uint64_t{0}); });
    std::printf("{\"popcounts\": %g, \"products\": %g, \"bytes\": %g}\n", popcounts, products, bytes);
}
