#include "vectors/field.hpp"

#include <mutex>
#include <stdexcept>

#include "core/pulse.hpp"

namespace distmhd {

namespace {

// For an odd modulus below 2^30, in Montgomery form, since a division takes ten times as long as a product.
uint64_t power(uint64_t base, uint64_t exponent, uint32_t modulus) {
    uint32_t inverse = modulus;
    for (int step = 0; step < 4; step++) inverse *= 2 - modulus * inverse;
    auto times = [&](uint64_t a, uint64_t b) { return (a * b + uint64_t{-inverse * uint32_t(a * b)} * modulus) >> 32; };
    uint64_t result = 1;
    for (base = (base << 32) % modulus; exponent; exponent /= 2, base = times(base, base))
        result = exponent & 1 ? times(result, base) : result;
    return result >= modulus ? result - modulus : result;
}

// Miller-Rabin for n = 3 modulo 4. These bases decide every n below 3,215,031,751.
bool is_prime(uint32_t n) {
    if (n % 3 == 0 || n % 5 == 0 || n % 7 == 0 || n % 11 == 0 || n % 13 == 0 || n % 17 == 0 || n % 19 == 0)
        return false;
    for (uint64_t base : {2, 3, 5, 7})
        if (uint64_t x = power(base, n / 2, n); x != 1 && x != n - 1) return false;
    return true;
}

uint32_t lane_prime(size_t lane) {
    static std::vector<uint32_t> primes;
    static std::mutex mutex;
    if (lane >= kMostLanes) throw std::invalid_argument("a lane is out of range");
    std::lock_guard lock(mutex);
    for (uint32_t n = primes.empty() ? (1 << 30) - 1 : primes.back() - 8; primes.size() <= lane; n -= 8)
        if (is_prime(n)) primes.push_back(n);
    return primes[lane];
}

}  // namespace

std::vector<uint32_t> lane_primes(size_t count) {
    Pulse pulse;
    std::vector<uint32_t> primes;
    for (size_t lane = 0; lane < count; lane++, pulse.spend(1000)) primes.push_back(lane_prime(lane));
    return primes;
}

Field::Field(size_t block, uint64_t half_bits) {
    for (int k = 0; k < kLanes; k++) {
        uint32_t p = moduli.prime.lane[k] = lane_prime(block * kLanes + k), inverse = p;
        for (int step = 0; step < 4; step++) inverse *= 2 - p * inverse;  // Each step doubles the correct bits.
        moduli.inverse.lane[k] = -inverse;
        u_[k] = power(power(2, (p + 1) / 4, p), half_bits, p);
        unscale_[k] = power((p + 1) / 2, 32, p);
    }
}

const Lanes& Field::u_to_the(uint64_t exponent) const {
    auto [known, fresh] = powers_.try_emplace(exponent);
    for (int k = 0; fresh && k < kLanes; k++)
        known->second.lane[k] = (power(u_[k], exponent, moduli.prime.lane[k]) << 32) % moduli.prime.lane[k];
    return known->second;
}

Lanes Field::constant(uint64_t value) const {
    Lanes result;
    for (int k = 0; k < kLanes; k++) result.lane[k] = (value % moduli.prime.lane[k] << 32) % moduli.prime.lane[k];
    return result;
}

Lanes Field::add(const Lanes& a, const Lanes& b) const {
    Lanes result;
    for (int k = 0; k < kLanes; k++) result.lane[k] = (a.lane[k] + b.lane[k]) % moduli.prime.lane[k];
    return result;
}

Lanes Field::subtract(const Lanes& a, const Lanes& b) const {
    Lanes result;
    for (int k = 0; k < kLanes; k++)
        result.lane[k] = (a.lane[k] + moduli.prime.lane[k] - b.lane[k]) % moduli.prime.lane[k];
    return result;
}

void Field::append(const Lanes& value, std::vector<uint32_t>& residues) const {
    for (int k = 0; k < kLanes; k++) residues.push_back(uint64_t{value.lane[k]} * unscale_[k] % moduli.prime.lane[k]);
}

}  // namespace distmhd
