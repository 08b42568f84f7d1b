#include "pairs/pair_pass.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/arena.hpp"
#include "core/pulse.hpp"
#include "pairs/exact_tables.hpp"
#include "pairs/schedule.hpp"

namespace distmhd {

namespace {

size_t cells_of(const Circuit& first, const Circuit& second, size_t v) {
    size_t rows = first.nodes[v].width;
    return &first == &second ? rows * (rows + 1) / 2 : rows * second.nodes[v].width;
}

// The measure of progress.
double work_of(const Circuit& first, const Circuit& second, size_t v) {
    double products = double(first.nodes[v].ways.size()) * second.nodes[v].ways.size();
    return (&first == &second ? products / 2 : products) + kCellCost * cells_of(first, second, v);
}

double work_of(const Circuit& first, const Circuit& second) {
    double sum = 0;
    for (size_t v = first.variables; v < first.nodes.size(); v++) sum += work_of(first, second, v);
    return sum;
}

// Up to this many cells (4 MB), packing a table costs more than it saves.
constexpr size_t kInPlaceCells = 1 << 16;

class PairPass {
  public:
    PairPass(const Circuit& first, const Circuit& second, const Schedule& first_schedule,
             const Schedule& second_schedule, Arena& arena, Pulse& pulse)
        : first_(first),
          second_(second),
          equal_(&first == &second),
          first_schedule_(first_schedule),
          second_schedule_(second_schedule),
          layout_(lay_out_tables(first, second)),
          scratch_(arena.room_for<Lanes>(kScratchCells + layout_.cells)),
          pulse_(pulse) {}

    // Before many blocks.
    void multiply_out_small_subtrees(const std::vector<int64_t>& distances, size_t blocks) {
        ExactSubtrees subtrees(first_, second_, distances);
        if (!subtrees.pays(blocks)) return;
        exact_.emplace(first_, second_, distances, subtrees, pulse_);
        std::erase_if(layout_.order, [&](uint32_t v) { return subtrees.roles[v] == ExactSubtrees::kBelow; });
        roles_ = std::move(subtrees.roles);
    }

    const Lanes& run(const Field& field, const std::vector<int64_t>& distances) {
        if (exact_) exact_->use(field);
        for (uint32_t v : layout_.order)
            if (exact_ && roles_[v] == ExactSubtrees::kRoot)
                evaluate(v);
            else if (v >= first_.variables)
                join(v, field);
            else
                leaf(v, field.u_to_the(0), field.u_to_the(distances[v]));
        return *table(first_.root()).cells;
    }

  private:
    Table table(size_t v) const {
        bool in_place = !equal_ && cells_of(first_, second_, v) <= kInPlaceCells;
        return {scratch_ + kScratchCells + layout_.offsets[v], second_.nodes[v].width, equal_, in_place};
    }

    void leaf(size_t x, const Lanes& same, const Lanes& different) {
        const Node &a = first_.nodes[x], &b = second_.nodes[x];
        for (uint32_t s = 0; s < a.width; s++)
            for (uint32_t t = 0; t < b.width; t++) {
                size_t i = first_schedule_[x].number[s], j = second_schedule_[x].number[t];
                table(x).cells[equal_ ? i + j : i * b.width + j] = a.values[s] == b.values[t] ? same : different;
            }
    }

    void evaluate(size_t v) {
        uint32_t columns = second_.nodes[v].width;
        for (uint32_t s = 0; s < first_.nodes[v].width; s++)
            for (uint32_t t = 0; t < (equal_ ? s + 1 : columns); t++) {
                size_t i = first_schedule_[v].number[s], j = second_schedule_[v].number[t], row = std::max(i, j);
                exact_->evaluate(v, s, t,
                                 table(v).cells[equal_ ? row * (row + 1) / 2 + std::min(i, j) : i * columns + j]);
            }
        pulse_.spend(200);
    }

    void join(size_t v, const Field& field) {
        const Node& node = first_.nodes[v];
        Join job{field.moduli, table(node.left), table(node.right), table(v), scratch_};
        double tiles = first_schedule_[v].blocks.size() * (second_schedule_[v].blocks.size() + equal_) / (1.0 + equal_);
        double work = work_of(first_, second_, v) / tiles;
        for (const Block& rows : first_schedule_[v].blocks)
            for (const Block& columns : second_schedule_[v].blocks) {
                vector_path->tile(job, rows, columns), pulse_.done += work;
                pulse_.spend(30 + uint64_t{16} * rows.segment_count * columns.segment_count);
                if (&columns == &rows) break;
            }
    }

    const Circuit &first_, &second_;
    bool equal_;
    const Schedule &first_schedule_, &second_schedule_;
    TableLayout layout_;
    Lanes* scratch_;
    Pulse& pulse_;
    std::optional<ExactTables> exact_;
    std::vector<ExactSubtrees::Role> roles_;
};

}  // namespace

void release_tables() { kept_arena.release(); }

// Two stacks grow from the ends of the arena. A table goes on one and its children's on the other, so no gap opens.
TableLayout lay_out_tables(const Circuit& first, const Circuit& second) {
    const std::vector<Node>& nodes = first.nodes;
    std::vector<size_t> cells(nodes.size()), peak(nodes.size());
    std::vector<uint8_t> left_first(nodes.size()), end(nodes.size());
    for (size_t v = 0; v < nodes.size(); v++) {
        peak[v] = cells[v] = cells_of(first, second, v);
        if (v < first.variables) continue;
        size_t a = nodes[v].left, b = nodes[v].right;
        left_first[v] = peak[a] - cells[a] >= peak[b] - cells[b];
        if (!left_first[v]) std::swap(a, b);
        peak[v] = std::max({peak[a], cells[a] + peak[b], cells[a] + cells[b] + cells[v]});
    }
    TableLayout layout{{}, std::vector<size_t>(nodes.size()), peak.back()};
    for (std::vector<uint32_t> stack{uint32_t(first.root())}; !stack.empty();) {
        uint32_t v = stack.back();
        stack.pop_back();
        layout.order.push_back(v);
        if (v < first.variables) continue;
        end[nodes[v].left] = end[nodes[v].right] = !end[v];
        stack.push_back(left_first[v] ? nodes[v].left : nodes[v].right);
        stack.push_back(left_first[v] ? nodes[v].right : nodes[v].left);
    }
    std::reverse(layout.order.begin(), layout.order.end());
    size_t used[2] = {0, 0};
    for (uint32_t v : layout.order) {
        layout.offsets[v] = end[v] ? layout.cells - used[1] - cells[v] : used[0];
        used[end[v]] += cells[v];
        if (v >= first.variables) used[!end[v]] -= cells[nodes[v].left] + cells[nodes[v].right];
    }
    return layout;
}

std::vector<std::vector<uint32_t>> evaluate_pairs(const Slices& slices1, const Slices& slices2,
                                                  const std::vector<int64_t>& distances, Share share) {
    auto [half_bits, first_block, blocks] = share;
    if (blocks > kMostLanes / kLanes) throw std::invalid_argument("a lane is out of range");
    Pulse pulse;
    ReleaseIfLarge at_end;
    std::vector<Field> fields;
    for (size_t block = 0; block < blocks; block++, pulse.spend(5000))
        fields.emplace_back(first_block + block, half_bits);
    std::vector<Schedule> schedules;
    for (const Circuit* second : slices2) schedules.push_back(schedule(*second));

    bool equal = slices1 == slices2;
    for (size_t i = 0; i < slices1.size(); i++)
        for (size_t j = 0; j < (equal ? i + 1 : slices2.size()); j++)
            require_same_tree(*slices1[i], *slices2[j]), pulse.goal += blocks * work_of(*slices1[i], *slices2[j]);
    std::vector<std::vector<uint32_t>> residues(slices1.size());
    for (size_t i = 0; i < slices1.size(); i++) {
        const Circuit& first = *slices1[i];
        require_one_per_variable(first, distances);
        Schedule own = equal ? Schedule() : schedule(first);
        std::vector<Lanes> sums(blocks);
        for (size_t j = 0; j < (equal ? i + 1 : slices2.size()); j++) {
            if (!first.satisfiable() || !slices2[j]->satisfiable()) continue;
            const Schedule& rows = equal ? schedules[i] : &first == slices2[j] ? schedules[j] : own;
            PairPass pass(first, *slices2[j], rows, schedules[j], kept_arena, pulse);
            if (blocks >= kFewestBlocksForExact) pass.multiply_out_small_subtrees(distances, blocks);
            double work = work_of(first, *slices2[j]);
            for (size_t block = 0; block < blocks; block++) {
                const Field& field = fields[block];
                double before = pulse.done;
                Lanes value = pass.run(field, distances);
                sums[block] = field.add(sums[block], equal && i != j ? field.add(value, value) : value);
                pulse.done = before + work;
            }
        }
        for (size_t block = 0; block < blocks; block++) fields[block].append(sums[block], residues[i]);
    }
    return residues;
}

}  // namespace distmhd
