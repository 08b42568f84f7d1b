// The modular loops, written once. Each vector_*.cpp includes this inside its own unnamed namespace, after defining:
//   Value                  16 reduced lanes in registers, with load, store, stream, add and finish_streaming
//   Sum                    16 sums of 64 bits, with add_product, fold (below 2p * 2^32) and reduce (Montgomery)
#pragma once

inline Lanes* cell(const Table& table, size_t row, size_t column) {
    if (!table.triangular) return table.cells + row * table.columns + column;
    size_t high = row > column ? row : column, low = row > column ? column : row;
    return table.cells + high * (high + 1) / 2 + low;
}

// Copy entries into a dense array. Prefetching keeps many cache misses in flight.
inline void pack(const Table table, const uint32_t* rows, uint32_t row_count, const uint32_t* columns,
                 uint32_t column_count, Lanes* packed) {
    constexpr uint32_t kAhead = 32;
    uint32_t next_i = kAhead / column_count, next_j = kAhead % column_count;
    for (uint32_t i = 0; i < row_count; i++)
        for (uint32_t j = 0; j < column_count; j++) {
            if (next_i < row_count) __builtin_prefetch(cell(table, rows[next_i], columns[next_j]), 0, 2);
            if (++next_j == column_count) next_j = 0, next_i++;
            store(packed++, load(cell(table, rows[i], columns[j])));
        }
}

// The rows of one child's table that a tile needs, cut down to the tile's columns.
class PackedRows {
  public:
    PackedRows(Table table, const uint32_t* rows, uint32_t row_count, const uint32_t* columns, uint32_t column_count,
               Lanes* room)
        : table_(table), rows_(rows), columns_(columns), column_count_(column_count), room_(room) {
        whole_ = size_t{row_count} * column_count <= kPackedCells;
        end = room + (whole_ ? row_count : kSegmentWays) * column_count;
        if (whole_) pack(table, rows, row_count, columns, column_count, room);
    }

    void select(const Segment& segment, uint16_t LocalWay::* child) {
        uint32_t wanted[kSegmentWays];
        for (int k = 0; k < segment.size; k++) {
            wanted[k] = rows_[segment.ways[k].*child];
            selected[k] = room_ + (whole_ ? segment.ways[k].*child : k) * column_count_;
        }
        if (!whole_) pack(table_, wanted, segment.size, columns_, column_count_, room_);
    }

    const Lanes* selected[kSegmentWays];
    Lanes* end;

  private:
    Table table_;
    const uint32_t *rows_, *columns_;
    uint32_t column_count_;
    Lanes* room_;
    bool whole_;
};

template <int kWays>
void segment_row(const Join& join, const Segment& row, const Block& columns, const Segment* end,
                 const Lanes* const* lefts, const Lanes* const* rights) {
    const Lanes *left[kWays], *right[kWays];
    for (int k = 0; k < kWays; k++) left[k] = lefts[k], right[k] = rights[k];
    const Value prime = load(&join.moduli.prime), inverse = load(&join.moduli.inverse);
    const Table parent = join.parent;
    for (const Segment* column = columns.segments; column != end; column++) {
        Sum sum;
        for (int w = 0;;) {
            LocalWay way = column->ways[w];
            for (int k = 0; k < kWays; k++) sum.add_product(left[k] + way.left, right[k] + way.right);
            if (++w == column->size) break;
            if (kWays > 2) sum.fold(prime);  // Sixteen products fit without a fold.
        }
        Value value = sum.reduce(prime, inverse);
        // Two segments of one state meet once in the triangle, and twice in the square.
        if (parent.triangular && column->state == row.state && column != &row) value = add(value, value, prime);
        Lanes* target = cell(parent, row.state, column->state);
        if (!row.first || !column->first)
            store(target, add(value, load(target), prime));
        else if (join.bypass_cache && row.last && column->last)
            stream(target, value);
        else
            store(target, value);
    }
}

void tile(const Join& join, const Block& rows, const Block& columns) {
    static_assert(kSegmentWays == 8);
    constexpr decltype(&segment_row<1>) kBySize[] = {segment_row<1>, segment_row<2>, segment_row<3>, segment_row<4>,
                                                     segment_row<5>, segment_row<6>, segment_row<7>, segment_row<8>};
    PackedRows lefts(join.left, rows.lefts, rows.left_count, columns.lefts, columns.left_count, join.scratch);
    PackedRows rights(join.right, rows.rights, rows.right_count, columns.rights, columns.right_count, lefts.end);
    bool diagonal = join.parent.triangular && rows.segments == columns.segments;
    for (const Segment* row = rows.segments; row != rows.segments + rows.segment_count; row++) {
        lefts.select(*row, &LocalWay::left), rights.select(*row, &LocalWay::right);
        const Segment* end = diagonal ? row + 1 : columns.segments + columns.segment_count;
        kBySize[row->size - 1](join, *row, columns, end, lefts.selected, rights.selected);
    }
    if (join.bypass_cache) finish_streaming();
}

void dot(const Moduli& moduli, const Lanes* a, const uint32_t* i, const Lanes* b, const uint32_t* j, size_t size,
         Lanes& result) {
    const Value prime = load(&moduli.prime);
    Sum sum;
    for (size_t k = 0; k < size; k++) {
        if (k % kSegmentWays == 0) sum.fold(prime);
        sum.add_product(a + i[k], b + j[k]);
    }
    store(&result, sum.reduce(prime, load(&moduli.inverse)));
}
