#include "pairs/listed.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "core/pulse.hpp"
#include "vectors/vector_path.hpp"

namespace distmhd {

namespace {

// The bits that are compared. A variable with distance d has d bits, or, where that takes more words, one bit for
// each binary digit of d, in words that count that digit's value. Variables that never change have none.
struct Packing {
    std::vector<std::vector<uint32_t>> bits_of;
    std::vector<uint32_t> scale;
    uint64_t total = 0;

    Packing(const Bits& varying, const std::vector<int64_t>& distances) : bits_of(distances.size()) {
        size_t next = 0;
        for (int digit = 0; digit < 31; digit++, next = 64 * scale.size()) {
            for (size_t x = 0; x < distances.size(); x++)
                if (bit(varying.data(), x) && distances[x] >> digit & 1)
                    bits_of[x].push_back(next++), total += 1 << digit;
            scale.resize(words_for(next), 1 << digit);
        }
        if (words_for(total) > scale.size()) return;
        scale.assign(std::max<size_t>(1, words_for(total)), 1);
        next = 0;
        for (size_t x = 0; x < distances.size(); x++) {
            bits_of[x].resize(bits_of[x].empty() ? 0 : distances[x]);
            for (uint32_t& position : bits_of[x]) position = next++;
        }
    }

    // Word w of the result goes to `out[w * stride]`, which must be zero.
    void pack(const uint64_t* solution, uint64_t* out, size_t stride) const {
        for (size_t w = 0; w < words_for(bits_of.size()); w++)
            for (uint64_t rest = solution[w]; rest; rest &= rest - 1)
                if (size_t x = 64 * w + std::countr_zero(rest); x < bits_of.size())
                    for (uint32_t position : bits_of[x]) out[position / 64 * stride] |= uint64_t{1} << position % 64;
    }
};

Packing packing_for(Listed first, Listed second, const std::vector<int64_t>& distances) {
    size_t words = words_for(distances.size());
    if (!words || first.size() % words || second.size() % words)
        throw std::invalid_argument("the solutions do not fit the variables");
    Bits varying(words);
    for (Listed listed : {first, second})
        for (size_t k = 0; k < listed.size() && !first.empty(); k++) varying[k % words] |= listed[k] ^ first[k % words];
    return Packing(varying, distances);
}

bool same_memory(Listed first, Listed second) { return first.data() == second.data() && first.size() == second.size(); }

// Calls `visit(i, j, distances, size)` with the distances from first[i] to second[j], second[j + 1] and so on, until
// it returns false. A strip of `second` is packed at a time, and stays in the cache while all of `first` passes.
template <class Visit>
void visit_pairs(Listed first, Listed second, const Packing& packing, Visit visit) {
    size_t words = words_for(packing.bits_of.size()), packed = packing.scale.size();
    size_t rows = first.size() / words, columns = second.size() / words;
    size_t strip = std::clamp<size_t>(3072 / packed / 8 * 8, 256, kMostTallied);
    std::vector<uint64_t> packed1(rows * packed), packed2, out(strip);
    Pulse pulse;
    for (size_t i = 0; i < rows; i++, pulse.spend(64 * words)) packing.pack(&first[i * words], &packed1[i * packed], 1);
    for (size_t begin = 0; begin < columns; begin += strip) {
        size_t size = std::min(strip, columns - begin);
        packed2.assign(strip * packed, 0);
        for (size_t j = 0; j < size; j++) packing.pack(&second[(begin + j) * words], &packed2[j], strip);
        Columns view{packed2.data(), packing.scale.data(), packed, strip};
        for (size_t i = same_memory(first, second) ? begin + 1 : 0; i < rows; i++) {
            size_t count = same_memory(first, second) ? std::min(size, i - begin) : size;
            vector_path->distances(&packed1[i * packed], view, (count + 7) / 8 * 8, out.data());
            if (!visit(i, begin, out.data(), count)) return;
            pulse.spend(count * packed / 4 + 4);
        }
    }
}

}  // namespace

std::vector<uint64_t> distance_histogram(Listed first, Listed second, const std::vector<int64_t>& distances) {
    Packing packing = packing_for(first, second, distances);
    // Neighbouring pairs often have one distance. Four counters for each keep their increments independent.
    std::vector<uint64_t> counters(4 * (packing.total + 1)), histogram(packing.total + 1);
    visit_pairs(first, second, packing,
                [&, counts = counters.data()](size_t, size_t, const uint64_t* out, size_t size) {
                    if (vector_path->tally(out, size, histogram.data())) return true;
                    size_t j = 0;
                    for (; j + 4 <= size; j += 4)
                        for (size_t k = 0; k < 4; k++) counts[4 * out[j + k] + k]++;
                    for (; j < size; j++) counts[4 * out[j]]++;
                    return true;
                });
    for (size_t k = 0; k < counters.size(); k++) histogram[k / 4] += counters[k];
    for (uint64_t& pairs : histogram) pairs <<= same_memory(first, second);
    if (same_memory(first, second)) histogram[0] += first.size() / words_for(distances.size());
    return histogram;
}

std::tuple<uint64_t, size_t, size_t> farthest_listed(Listed first, Listed second, const std::vector<int64_t>& distances,
                                                     uint64_t enough) {
    if (first.empty() || second.empty()) throw std::invalid_argument("there are no solutions");
    std::tuple<uint64_t, size_t, size_t> best{0, 0, 0};
    auto keep_best = [&](size_t i, size_t begin, const uint64_t* out, size_t size) {
        for (size_t j = 0; j < size; j++)
            if (out[j] > std::get<0>(best)) best = {out[j], i, begin + j};
        return std::get<0>(best) < enough;
    };
    visit_pairs(first, second, packing_for(first, second, distances), keep_best);
    return best;
}

}  // namespace distmhd
