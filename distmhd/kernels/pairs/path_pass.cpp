#include "pairs/path_pass.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

#include "core/arena.hpp"
#include "core/pulse.hpp"
#include "pairs/path.hpp"

namespace distmhd {

namespace {

// Fitted to passes over cubic formulas. A piece is kPieceBytes of an entry.
constexpr double kLayerSeconds = 1e-6, kProductSeconds = 0.4e-9, kProductPieceSeconds = 0.8e-9;
constexpr double kCellSeconds = 8e-9, kCellPieceSeconds = 1.5e-9, kMissedPieceSeconds = 3e-9;
constexpr double kEdgeSetupSeconds = 1e-7, kNodeSetupSeconds = 1e-6, kTouchSecondsPerByte = 1.5e-9;

// The share of a table that is not in the cache when it is needed.
double missed(double bytes) { return bytes / (bytes + 12e6); }

size_t pieces_for(size_t bytes) { return (bytes + kPieceBytes - 1) / kPieceBytes; }

struct Side {
    Side(const Circuit& circuit, const std::vector<int64_t>& distances, const std::vector<uint32_t>& spine)
        : sizes(circuit, distances) {
        for (size_t k = 0; k < spine.size(); k++) shapes.push_back(sizes.layer(spine[k - (k > 0)], spine[k]));
    }

    NodeSizes sizes;
    std::vector<LayerSize> shapes;
    std::vector<Layer> layers;
};

// For one layer of a pair of sides. Its sources lie in a table in the form that it reads: with its own size of
// coefficient, and with enough zeros between the entries for any shift.
struct Form {
    size_t coefficient_bytes, pieces, source_pieces;
};

// One more than there are layers, for the answer. None if the labels or the counts do not fit.
std::vector<Form> forms_of(const Side& first, const Side& second, bool halved) {
    std::vector<Form> forms(first.shapes.size());
    for (size_t k = forms.size(), bytes = 0; k-- > 0; bytes /= 2) {
        const LayerSize &a = first.shapes[k], &b = second.shapes[k];
        if (a.label_total > kLabelBits || std::max(a.most_count, b.most_count) >= 0x1p48 ||
            std::max(a.most_edges, b.most_edges) >= 0x1p16 || std::max(a.edges, b.edges) >= 0x1p28)
            return {};
        double most = a.most_count * b.most_count;
        bytes = std::max<size_t>(bytes, most < 0x1p16 ? 2 : most < 0x1p32 ? 4 : most < 0x1.ffp63 ? 8 : 16);
        forms[k].coefficient_bytes = bytes;
    }
    size_t length = 1;
    for (size_t k = 0; k < forms.size(); k++) {
        const LayerSize &a = first.shapes[k], &b = second.shapes[k];
        length += (std::min(a.label_total, a.label_heaviest + b.label_heaviest) + halved) >> halved;
        forms[k].source_pieces = pieces_for(length * forms[k].coefficient_bytes);
        length = std::min<size_t>(length, (std::min(a.total, a.heaviest + b.heaviest) >> halved) + 1);
        forms[k].pieces = pieces_for(length * forms[k].coefficient_bytes);
    }
    forms.push_back({forms.back().coefficient_bytes, 0, forms.back().pieces});
    return forms;
}

// Of the table that layer k reads. An entry of zeros comes first.
double table_bytes(const Side& first, const Side& second, const std::vector<Form>& forms, size_t k) {
    return ((k ? first.shapes[k - 1].states * second.shapes[k - 1].states : 1) + 1) * forms[k].source_pieces *
           kPieceBytes;
}

// Tables take turns at the two ends.
double arena_bytes(const Side& first, const Side& second, const std::vector<Form>& forms) {
    double most = 0;
    for (size_t k = 1; k < forms.size(); k++)
        most = std::max(most, table_bytes(first, second, forms, k - 1) + table_bytes(first, second, forms, k));
    return most;
}

class Sides {
  public:
    Sides(const Slices& slices1, const Slices& slices2, const std::vector<int64_t>& distances, uint32_t start)
        : equal_(slices1 == slices2) {
        for (const Slices* slices : {&slices1, &slices2}) {
            for (const Circuit* circuit : *slices) {
                require_same_tree(*circuit, *slices1.at(0));
                if (spine.empty()) spine = spine_of(*circuit, start);
                if (circuit->satisfiable()) halved &= all.emplace_back(*circuit, distances, spine).sizes.has_parities;
            }
            if (slices == &slices1) rows_ = all.size();
            if (equal_) break;
        }
    }

    // Calls `visit(first, second, copies)`, where the pair stands for so many.
    template <class Visit>
    void each_pair(Visit visit) const {
        for (size_t i = 0; i < rows_; i++)
            for (size_t j = equal_ ? 0 : rows_; j < (equal_ ? i + 1 : all.size()); j++)
                visit(all[i], all[j], equal_ && i != j ? 2 : 1);
    }

    std::vector<uint32_t> spine;
    std::vector<Side> all;
    bool halved = true;  // An entry's degrees have one parity, so every second coefficient is left out.

  private:
    bool equal_;
    size_t rows_ = 0;
};

// Returns the coefficients of the answer.
const uint8_t* pass(const Side& first, const Side& second, const std::vector<Form>& forms, bool halved, Pulse& pulse) {
    size_t size = arena_bytes(first, second, forms);
    uint8_t* arena = kept_arena.room_for<uint8_t>(size);
    auto table = [&](size_t k) {
        uint8_t* begin = k % 2 ? arena + size - size_t(table_bytes(first, second, forms, k)) : arena;
        size_t stride = forms[k].source_pieces * kPieceBytes;
        std::memset(begin, 0, k ? stride : 2 * stride);
        return Entries{begin + stride, stride, stride * (k ? size_t(second.shapes[k - 1].states) : 1)};
    };
    Entries sources = table(0);
    sources.first[0] = 1;
    std::vector<SourceRow> rows;
    for (size_t k = 0; k < first.layers.size(); k++) {
        const Form& form = forms[k];
        const Layer& columns = second.layers[k];
        bool widens = forms[k + 1].coefficient_bytes > form.coefficient_bytes, mirrors = &first == &second;
        ShiftStep step{sources, table(k + 1), form.coefficient_bytes, form.pieces, halved, widens, mirrors};
        const Edge* edge = first.layers[k].edges.data();
        size_t count = 0;
        for (const Fan& fan : first.layers[k].fans) {
            rows.clear(), count = mirrors ? count + 1 : columns.fans.size();
            for (const Edge* end = edge + fan.edges; edge != end; edge++)
                rows.push_back({edge->label, sources.first + edge->source * sources.row_bytes});
            vector_path->shift_add(step, fan, rows.data(), columns.fans.data(), count, columns.edges.data());
            pulse.done += double(fan.edges) * columns.edges.size() / (1 + mirrors);
            pulse.spend(5 + fan.edges * columns.edges.size() / 2);
        }
        sources = step.targets;
    }
    return sources.first;
}

}  // namespace

std::vector<__uint128_t> path_polynomial(const Slices& slices1, const Slices& slices2,
                                         const std::vector<int64_t>& distances, uint32_t start) {
    Pulse pulse;
    ReleaseIfLarge at_end;
    Sides sides(slices1, slices2, distances, start);
    for (Side& side : sides.all) {
        if (forms_of(side, side, sides.halved).empty())
            throw std::invalid_argument("a path's labels or counts do not fit");
        side.layers = layers_of(side.sizes, sides.spine, sides.halved);
    }
    sides.each_pair([&](const Side& first, const Side& second, int) {
        for (size_t k = 0; k < sides.spine.size(); k++)
            pulse.goal += first.shapes[k].edges * second.shapes[k].edges / (1 + (&first == &second));
    });
    std::vector<__uint128_t> sums;
    sides.each_pair([&](const Side& first, const Side& second, int copies) {
        std::vector<Form> forms = forms_of(first, second, sides.halved);
        const uint8_t* answer = pass(first, second, forms, sides.halved, pulse);
        size_t bytes = forms.back().coefficient_bytes, length = forms.back().source_pieces * kPieceBytes / bytes;
        bool odd = sides.halved && first.sizes.states.back()[0].parities != second.sizes.states.back()[0].parities;
        sums.resize(std::max(sums.size(), 2 * length));
        for (size_t k = 0; k < length; k++) {
            uint64_t limbs[2] = {};
            std::memcpy(limbs, answer + k * bytes, bytes);
            sums[(k << sides.halved) + odd] += copies * (limbs[0] + (__uint128_t{limbs[1]} << 32));
        }
    });
    return sums;
}

PairCost path_cost(const Slices& slices1, const Slices& slices2, const std::vector<int64_t>& distances,
                   uint32_t start) {
    Pulse pulse;
    PairCost cost{};
    Sides sides(slices1, slices2, distances, start);
    sides.each_pair([&](const Side& first, const Side& second, int) {
        std::vector<Form> forms = forms_of(first, second, sides.halved);
        if (forms.empty()) cost.block_seconds = cost.cached_seconds = INFINITY;
        for (size_t k = 0; k + 1 < forms.size(); k++) {
            const LayerSize &a = first.shapes[k], &b = second.shapes[k];
            double share = &first == &second ? 0.5 : 1, products = share * a.edges * b.edges;
            double cells = share * a.states * b.states, pieces = a.states * b.states * forms[k + 1].source_pieces;
            double cached = kLayerSeconds + products * (kProductSeconds + forms[k].pieces * kProductPieceSeconds) +
                            cells * kCellSeconds + pieces * kCellPieceSeconds;
            double read = k ? share * a.edges * second.shapes[k - 1].states * forms[k].source_pieces : 0;
            double misses = pieces * missed(table_bytes(first, second, forms, k + 1)) +
                            read / 2 * missed(table_bytes(first, second, forms, k));
            cost.cached_seconds += cached, cost.block_seconds += cached + misses * kMissedPieceSeconds;
            cost.products += products, cost.cells += cells, cost.widest = std::max({cost.widest, a.states, b.states});
        }
        cost.bytes = std::max(cost.bytes, arena_bytes(first, second, forms));
        pulse.spend(10 * forms.size());
    });
    cost.setup_seconds = cost.bytes * kTouchSecondsPerByte;
    for (const Side& side : sides.all) {
        double edges = 0, nodes = side.sizes.circuit.nodes.size();
        for (const LayerSize& layer : side.shapes) edges += layer.edges;
        cost.bytes += 3 * side.sizes.circuit.bytes() + 3 * edges * sizeof(Edge) + 200 * nodes;
        cost.setup_seconds += edges * kEdgeSetupSeconds + nodes * kNodeSetupSeconds;
    }
    return cost;
}

uint32_t best_start(const Circuit& circuit, const std::vector<int64_t>& distances) {
    NodeSizes sizes(circuit, distances);
    std::vector<std::pair<double, uint32_t>> best;
    for (uint32_t v = 0; v < circuit.nodes.size(); v++) {
        auto through = [&](uint32_t child) {
            LayerSize layer = sizes.layer(child, v);
            double products = layer.label_total > kLabelBits ? INFINITY : layer.edges * layer.edges;
            return std::pair(best[child].first + products, best[child].second);
        };
        const Node& node = circuit.nodes[v];
        best.push_back(v < circuit.variables ? std::pair(0.0, v) : std::min(through(node.left), through(node.right)));
    }
    return best.back().second;
}

}  // namespace distmhd
