#include "pairs/exact_tables.hpp"

#include <algorithm>
#include <numeric>

#include "pairs/pair_pass.hpp"

namespace distmhd {

namespace {

constexpr int kLimbBits = 29;  // A limb is below every lane's prime.
constexpr double kLimbProductSeconds = 1.5e-9, kTermSeconds = 2.5e-9, kExactProductSeconds = 4e-8;
// A subtree may cost this many blocks, and have this many limbs in its table, which are spread over lanes.
constexpr double kMostBlocks = 100, kMostTerms = 4096;
constexpr double kMostTermsInAll = 1 << 17;

// Coefficient k has the limbs from `k * size`, the lowest first.
struct Polynomial {
    uint32_t size = 1;
    std::vector<uint32_t> limbs;

    size_t length() const { return limbs.size() / size; }
};

class Sum {
  public:
    void reset(size_t length, size_t size) { size_ = size, cells_.assign(length * size, 0); }

    void add_product(const Polynomial& a, const Polynomial& b) {
        for (size_t i = 0; i < a.limbs.size(); i++) {
            __uint128_t* row = &cells_[i / a.size * size_ + i % a.size];
            for (size_t k = 0; a.limbs[i] && k < b.length(); k++, row += size_)
                for (size_t j = 0; j < b.size; j++) row[j] += uint64_t{a.limbs[i]} * b.limbs[k * b.size + j];
        }
    }

    Polynomial carried() {
        Polynomial result;
        size_t length = 0;
        for (size_t i = 0; i < cells_.size(); i++) {
            if (cells_[i] >> kLimbBits) cells_[i + 1] += cells_[i] >> kLimbBits, cells_[i] &= (1 << kLimbBits) - 1;
            if (cells_[i]) length = i / size_ + 1, result.size = std::max<size_t>(result.size, i % size_ + 1);
        }
        for (size_t k = 0; k < length; k++)
            for (size_t j = 0; j < result.size; j++) result.limbs.push_back(cells_[k * size_ + j]);
        return result;
    }

  private:
    size_t size_ = 0;
    std::vector<__uint128_t> cells_;
};

// Row by row. Where the sides are equal, the entries above the diagonal are left empty.
struct PolynomialTable {
    size_t columns = 0;
    bool symmetric = false;
    std::vector<Polynomial> entries;

    const Polynomial& at(uint32_t s, uint32_t t) const {
        return symmetric && t > s ? entries[t * columns + s] : entries[s * columns + t];
    }
};

Polynomial monomial(size_t degree) {
    Polynomial result{1, std::vector<uint32_t>(degree + 1)};
    result.limbs.back() = 1;
    return result;
}

Polynomial entry_of(std::span<const Way> ways1, std::span<const Way> ways2, const PolynomialTable& left,
                    const PolynomialTable& right, Sum& sum, Pulse& pulse) {
    auto for_products = [&](auto visit) {
        for (Way a : ways1)
            for (Way b : ways2) visit(left.at(a.left, b.left), right.at(a.right, b.right));
    };
    size_t length = 0, size = 0;
    for_products([&](const Polynomial& a, const Polynomial& b) {
        length = std::max(length, a.length() + b.length()), size = std::max<size_t>(size, a.size + b.size);
    });
    sum.reset(length, size + 2);  // A coefficient is a sum of fewer than 2^58 products.
    for_products([&](const Polynomial& a, const Polynomial& b) {
        a.limbs.size() < b.limbs.size() ? sum.add_product(a, b) : sum.add_product(b, a);
        pulse.spend(4 + a.limbs.size() * b.limbs.size() / 4);
    });
    return sum.carried();
}

}  // namespace

ExactSubtrees::ExactSubtrees(const Circuit& first, const Circuit& second, const std::vector<int64_t>& distances)
    : roles(first.nodes.size(), kInLanes) {
    struct Estimate {
        double variables = 1, degree = 0, exact = 0, in_lanes = 0, least = 0, terms = 0;
        bool is_root = false;

        // A coefficient has two bits for each variable at most, and half of that is usual.
        double limbs() const { return (degree + 1) * (1 + variables / kLimbBits); }
    };
    std::vector<Estimate> all(roles.size());
    double share = &first == &second ? 0.5 : 1;
    for (size_t x = 0; x < first.variables; x++) all[x].degree = distances[x];
    for (size_t v = first.variables; v < all.size(); v++) {
        const Node &a = first.nodes[v], &b = second.nodes[v];
        const Estimate &left = all[a.left], &right = all[a.right];
        Estimate& own = all[v] = {left.variables + right.variables, left.degree + right.degree};
        double products = share * a.ways.size() * b.ways.size(), cells = share * a.width * b.width;
        double join = cached_join_seconds(products, cells);
        own.exact = left.exact + right.exact + 8 * kLimbProductSeconds * cells * own.limbs() +
                    products * (kExactProductSeconds + kLimbProductSeconds * left.limbs() * right.limbs());
        own.in_lanes = left.in_lanes + right.in_lanes + join;
        own.least = left.least + right.least + join;
        own.terms = std::max(cells, 1.0) * own.limbs();
        double evaluating = own.terms * kTermSeconds + cells * 10 * kTermSeconds;
        own.is_root = evaluating < own.least && own.terms <= kMostTerms && own.exact <= kMostBlocks * own.in_lanes;
        if (own.is_root) own.least = evaluating;
    }
    double terms = 0;
    for (size_t v = first.root(); v >= first.variables; v--) {
        if (roles[v] == kInLanes && all[v].is_root && (terms += all[v].terms) <= kMostTermsInAll)
            roles[v] = kRoot, seconds += all[v].exact, saved_seconds += all[v].in_lanes - all[v].least;
        if (roles[v] != kInLanes) roles[first.nodes[v].left] = roles[first.nodes[v].right] = kBelow;
    }
}

ExactTables::ExactTables(const Circuit& first, const Circuit& second, const std::vector<int64_t>& distances,
                         const ExactSubtrees& subtrees, Pulse& pulse)
    : roots_(first.nodes.size()) {
    std::vector<PolynomialTable> tables(first.nodes.size());
    std::vector<std::pair<uint32_t, uint32_t>> places;
    Sum sum;
    for (size_t v = 0; v < tables.size(); v++) {
        if (subtrees.roles[v] == ExactSubtrees::kInLanes) continue;
        const Node &a = first.nodes[v], &b = second.nodes[v];
        PolynomialTable& table = tables[v] = {b.width, &first == &second, std::vector<Polynomial>(a.width * b.width)};
        for (uint32_t s = 0; s < a.width; s++)
            for (uint32_t t = 0; t < (table.symmetric ? s + 1 : b.width); t++)
                table.entries[s * b.width + t] =
                    v < first.variables
                        ? monomial(a.values[s] == b.values[t] ? 0 : distances[v])
                        : entry_of(a.ways_of(s), b.ways_of(t), tables[a.left], tables[a.right], sum, pulse);
        if (v >= first.variables) tables[a.left] = tables[a.right] = {};
        if (subtrees.roles[v] != ExactSubtrees::kRoot) continue;
        roots_[v] = {b.width, {uint32_t(limbs_.size())}};
        for (const Polynomial& entry : std::exchange(table.entries, {})) {
            for (size_t i = 0; i < entry.limbs.size(); i++) {
                if (!entry.limbs[i]) continue;
                std::fill_n(limbs_.emplace_back().lane, kLanes, entry.limbs[i]);
                places.emplace_back(i / entry.size, i % entry.size);
            }
            degrees_ = std::max<size_t>(degrees_, entry.length()), most_limbs_ = std::max(most_limbs_, entry.size);
            roots_[v].starts.push_back(limbs_.size());
        }
    }
    for (auto [degree, limb] : places) places_.push_back(degree * most_limbs_ + limb);
    counting_.resize(places_.size() + 1), powers_.resize(degrees_ * most_limbs_);
    std::iota(counting_.begin(), counting_.end(), 0);
}

// Limbs are plain numbers, so the powers carry Montgomery's factor twice.
void ExactTables::use(const Field& field) {
    field_ = &field;
    const Lanes base = field.constant(uint64_t{1} << kLimbBits), &u = field.u_to_the(1);
    powers_[0] = field.constant(uint64_t{1} << 32);
    for (size_t k = 1; k < powers_.size(); k++) {
        bool is_first_row = k < most_limbs_;
        vector_path->dot(field.moduli, &powers_[k - (is_first_row ? 1 : most_limbs_)], counting_.data(),
                         is_first_row ? &base : &u, counting_.data(), 1, 1, 0, powers_[k]);
    }
}

void ExactTables::evaluate(size_t node, uint32_t s, uint32_t t, Lanes& value) const {
    const uint32_t* start = &roots_[node].starts[s * roots_[node].columns + t];
    vector_path->dot(field_->moduli, limbs_.data() + start[0], counting_.data(), powers_.data(),
                     places_.data() + start[0], 1, start[1] - start[0], 0, value);
}

}  // namespace distmhd
