#include "pairs/listed.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <memory>
#include <stdexcept>

#include "core/metric.hpp"
#include "core/pulse.hpp"
#include "vectors/vector_path.hpp"

namespace distmhd {

namespace {

constexpr size_t kStrip = 64 * kPlaneWords;

bool same_memory(Listed first, Listed second) { return first.data() == second.data() && first.size() == second.size(); }

// Transposing a solution takes about as long as comparing it with this many others.
constexpr size_t kFewestRows = 24;

// The words of a solution.
size_t checked_words(Listed first, Listed second, size_t variables, size_t step) {
    size_t words = words_for(variables);
    if (!words || !step || first.size() % words || first.size() / words % step || second.size() % words)
        throw std::invalid_argument("the solutions do not fit the variables");
    return words;
}

// Calls `visit(i, j, distance)` for each pair whose i is a multiple of `step`.
template <class Visit>
void each_pair(Listed first, Listed second, const Metric& metric, size_t words, size_t step, Visit visit) {
    Pulse pulse;
    for (size_t i = 0; i * words < first.size(); i += step)
        for (size_t j = 0; j * words < second.size(); j++, pulse.spend(metric.steps(1) + 1))
            visit(i, j, metric(&first[i * words], &second[j * words]));
}

class Comparison {
  public:
    Comparison(Listed first, Listed second, const std::vector<int64_t>& distances, size_t step)
        : first_(first), second_(second), distances_(distances), step_(step), words_(words_for(distances.size())) {
        choose_variables(), transpose();
    }

    // Calls `visit(i, j, sum, count, top)` until it returns false. For k below `count`, the distance from first[i] to
    // second[j + k] is `top` less entry k of `sum`. Each i is a multiple of `step`.
    template <class Visit>
    void each_strip(Visit visit) {
        size_t rows = first_.size() / words_ / step_, columns = second_.size() / words_;
        bool triangle = same_memory(first_, second_);
        pulse_.goal = double(rows) * columns / kStrip / (1 + triangle);
        auto sum = std::make_unique<PlaneSum>();
        for (size_t begin = 0, end; begin < rows; begin = end) {
            end = list_terms(begin, rows);
            for (size_t j = 0; j < (triangle ? end * step_ : columns); j += kStrip)
                for (size_t r = triangle ? std::max(begin, j / step_ + 1) : begin; r < end; r++) {
                    const RowTerms& row = rows_[r - begin];
                    size_t i = r * step_;
                    const Plane* strip = strips_.data() + j / kStrip * planes_;
                    vector_path->add_planes(strip, &terms_[row.start], digits_, carries_.data(), *sum);
                    if (!visit(i, j, *sum, std::min(kStrip, (triangle ? i : columns) - j), row.weight + heaviest_))
                        return;
                    pulse_.done++, pulse_.spend(30 + row.size);
                }
        }
    }

  private:
    struct RowTerms {
        size_t start, size;
        uint64_t weight;
    };

    template <class Visit>
    void each_true(const uint64_t* solution, Visit visit) const {
        for (size_t w = 0; w < words_; w++)
            for (uint64_t rest = (solution[w] ^ usual_[w]) & compared_[w]; rest; rest &= rest - 1)
                visit(64 * w + std::countr_zero(rest));
    }

    // A sample of the first list tells which value of a variable is the usual one.
    void choose_variables() {
        constexpr size_t kSample = 15;
        compared_.resize(words_), usual_.resize(words_), plane_of_.resize(distances_.size());
        Bits varying(words_);
        for (Listed listed : {first_, second_})
            for (size_t k = 0; k < listed.size(); k += words_)
                for (size_t w = 0; w < words_; w++) varying[w] |= listed[k + w] ^ first_[w];
        for (size_t x = 0, rows = first_.size() / words_; x < distances_.size(); x++) {
            if (!distances_[x] || !bit(varying.data(), x)) continue;
            size_t set = 0;
            for (size_t k = 0; k < kSample; k++) set += bit(&first_[rows * k / kSample * words_], x);
            compared_[x / 64] |= uint64_t{1} << x % 64, usual_[x / 64] |= uint64_t{2 * set > kSample} << x % 64;
            plane_of_[x] = variables_++;
            digits_ = std::max<size_t>(digits_, std::bit_width(uint64_t(2 * distances_[x])));
        }
    }

    // After the planes of the variables, a strip has the digits of how much lighter than the heaviest each solution is.
    void transpose() {
        std::vector<uint64_t> weights(second_.size() / words_);
        for (size_t j = 0; j < weights.size(); j++, pulse_.spend(4 * words_)) {
            each_true(&second_[j * words_], [&](size_t x) { weights[j] += distances_[x]; });
            heaviest_ = std::max(heaviest_, weights[j]);
        }
        for (uint64_t weight : weights) lighter_ |= heaviest_ - weight;
        size_t digits = std::bit_width(lighter_);
        planes_ = variables_ + digits, digits_ = std::max(digits_, digits);
        strips_.resize((weights.size() + kStrip - 1) / kStrip * planes_);
        for (size_t j = 0; j < weights.size(); j++, pulse_.spend(4 * words_)) {
            Plane* strip = strips_.data() + j / kStrip * planes_;
            auto set = [&](size_t plane) { strip[plane].word[j % kStrip / 64] |= uint64_t{1} << j % 64; };
            each_true(&second_[j * words_], [&](size_t x) { set(plane_of_[x]); });
            for (uint64_t rest = heaviest_ - weights[j]; rest; rest &= rest - 1)
                set(variables_ + std::countr_zero(rest));
        }
    }

    // The terms of the rows from `begin` on, for as many as stay in the cache. It returns where those end.
    size_t list_terms(size_t begin, size_t end) {
        constexpr size_t kMostTerms = 1 << 15;
        rows_.clear(), terms_.clear();
        for (; begin < end && terms_.size() < kMostTerms; begin++, pulse_.spend(4 * words_ * digits_)) {
            const uint64_t* solution = &first_[begin * step_ * words_];
            RowTerms row{terms_.size(), 0, 0};
            each_true(solution, [&](size_t x) { row.weight += distances_[x]; });
            for (size_t digit = 0; digit < digits_; digit++) {
                size_t head = terms_.size();
                terms_.push_back(0);
                if (lighter_ >> digit & 1) terms_.push_back(variables_ + digit);
                each_true(solution, [&](size_t x) {
                    if (2 * distances_[x] >> digit & 1) terms_.push_back(plane_of_[x]);
                });
                row.size += terms_[head] = terms_.size() - head - 1;
            }
            rows_.push_back(row);
            if (carries_.size() < row.size) carries_.resize(row.size);
        }
        return begin;
    }

    Listed first_, second_;
    const std::vector<int64_t>& distances_;
    size_t step_, words_, variables_ = 0, planes_ = 0, digits_ = 1;
    uint64_t heaviest_ = 0, lighter_ = 0;
    Bits compared_, usual_;
    std::vector<uint32_t> plane_of_, terms_;
    std::vector<RowTerms> rows_;
    std::vector<Plane> strips_, carries_;
    Pulse pulse_;
};

Plane first_of_strip(size_t count) {
    Plane plane{};
    std::fill_n(plane.word, count / 64, ~uint64_t{0});
    if (count % 64) plane.word[count / 64] = (uint64_t{1} << count % 64) - 1;
    return plane;
}

// The least of the first `count` entries, and its position. It gives up once that is sure to be `bound` or more.
std::pair<uint64_t, size_t> least_of(const PlaneSum& sum, size_t count, uint64_t bound) {
    Plane among = first_of_strip(count), zeros;
    uint64_t least = 0;
    for (size_t k = sum.size; k-- && least < bound;) {
        uint64_t any = 0;
        for (size_t w = 0; w < kPlaneWords; w++) any |= zeros.word[w] = among.word[w] & ~sum.planes[k].word[w];
        if (any)
            among = zeros;
        else
            least |= uint64_t{1} << sum.digits[k];
    }
    size_t w = std::ranges::find_if(among.word, std::identity()) - among.word;
    return {least, 64 * w + std::countr_zero(among.word[w])};
}

}  // namespace

std::vector<uint64_t> distance_histogram(Listed first, Listed second, const std::vector<int64_t>& distances,
                                         size_t orbit_size) {
    size_t words = checked_words(first, second, distances.size(), orbit_size);
    Metric metric(distances);
    std::vector<uint64_t> histogram(metric.total + 1);
    if (first.size() / words / orbit_size < kFewestRows) {
        each_pair(first, second, metric, words, orbit_size,
                  [&](size_t, size_t, uint64_t d) { histogram[d] += orbit_size; });
        return histogram;
    }
    histogram.resize(2 * metric.total + 1);  // `top` is at most twice the total.
    const Plane all = first_of_strip(kStrip);
    Comparison(first, second, distances, orbit_size)
        .each_strip([&](size_t, size_t, const PlaneSum& sum, size_t count, uint64_t top) {
            if (count == kStrip)
                vector_path->tally(sum, all, count, &histogram[top]);
            else
                vector_path->tally(sum, first_of_strip(count), count, &histogram[top]);
            return true;
        });
    histogram.resize(metric.total + 1);
    for (uint64_t& pairs : histogram) pairs <<= same_memory(first, second);
    for (size_t j = 0; same_memory(first, second) && j * words < first.size(); j++)
        histogram[metric(&first[(j - j % orbit_size) * words], &first[j * words])]++;
    for (uint64_t& pairs : histogram) pairs *= orbit_size;
    return histogram;
}

std::tuple<uint64_t, size_t, size_t> farthest_listed(Listed first, Listed second, const std::vector<int64_t>& distances,
                                                     uint64_t enough) {
    if (first.empty() || second.empty()) throw std::invalid_argument("there are no solutions");
    std::tuple<uint64_t, size_t, size_t> best{0, 0, 0};
    size_t words = checked_words(first, second, distances.size(), 1);
    if (Metric metric(distances); first.size() / words < kFewestRows) {
        each_pair(first, second, metric, words, 1, [&](size_t i, size_t j, uint64_t distance) {
            if (distance > std::get<0>(best) && std::get<0>(best) < enough) best = {distance, i, j};
        });
        return best;
    }
    Comparison(first, second, distances, 1).each_strip([&](size_t i, size_t j, auto& sum, size_t count, uint64_t top) {
        if (uint64_t known = std::get<0>(best); top > known)
            if (auto [least, k] = least_of(sum, count, top - known); least < top - known)
                best = {top - least, i, j + k};
        return std::get<0>(best) < enough;
    });
    return best;
}

}  // namespace distmhd
