// The loops that are written once. Each vector_*.cpp includes this inside its own unnamed namespace, after defining:
//   kVectorBytes           the width of a register
//   Value                  16 reduced lanes in registers, with load, store and add
//   Sum                    16 sums of 64 bits, with add_product, fold (below 2p * 2^32) and reduce (Montgomery,
//                          from below 3p * 2^32)
//   count_bits             of a plane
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

// The rows of one child's table that a tile needs. A table that is in the cache is read in place. Any other is cut
// down to the tile's columns first: all rows at once if they are few, and otherwise those of one segment at a time.
class ChildRows {
  public:
    ChildRows(Table table, const uint32_t* rows, uint32_t row_count, const uint32_t* columns, uint32_t column_count,
              Lanes* room)
        : table_(table), rows_(rows), columns_(columns), column_count_(column_count), room_(room) {
        whole_ = size_t{row_count} * column_count <= kPackedCells;
        end = room + (whole_ ? row_count : kSegmentWays) * column_count;
        if (whole_ && !table.in_place) pack(table, rows, row_count, columns, column_count, room);
    }

    uint32_t byte_offset(uint16_t column) const {
        return sizeof(Lanes) * (table_.in_place ? columns_[column] : column);
    }

    void select(const Segment& segment, uint16_t LocalWay::* child) {
        uint32_t wanted[kSegmentWays];
        for (int k = 0; k < segment.size; k++) {
            wanted[k] = rows_[segment.ways[k].*child];
            selected[k] = table_.in_place ? table_.cells + wanted[k] * table_.columns
                                          : room_ + (whole_ ? segment.ways[k].*child : k) * column_count_;
        }
        if (!whole_ && !table_.in_place) pack(table_, wanted, segment.size, columns_, column_count_, room_);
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

// Where a way of the second side has its entries within the selected rows.
struct Offsets {
    uint32_t left, right;
};

inline const Lanes* at(const Lanes* row, uint32_t bytes) {
    return reinterpret_cast<const Lanes*>(reinterpret_cast<const char*>(row) + bytes);
}

// A sum is measured in products, each below p * 2^30. It holds 16, a fold leaves 8, and reducing adds 4.
constexpr int kMostHeld = 16, kHeldAfterFold = 8, kMostReduced = 12;
static_assert(kHeldAfterFold + kSegmentWays <= kMostHeld);

// A row of a tile. Its entries lie scattered over the parent, so each row fetches those of the next.
struct TileRow {
    const Segment &row, &next, *columns, *end;
    const Offsets* offsets;
    const Lanes *const *lefts, *const *rights;
};

template <int kWays, bool kTriangular>
void segment_row(const Join& join, const TileRow& job) {
    const Lanes *left[kWays], *right[kWays];
    for (int k = 0; k < kWays; k++) left[k] = job.lefts[k], right[k] = job.rights[k];
    const Value prime = load(&join.moduli.prime), inverse = load(&join.moduli.inverse);
    const Table parent{join.parent.cells, join.parent.columns, kTriangular, false};
    const Offsets* offsets = job.offsets;
    const uint32_t state = job.row.state, next = job.next.state;
    const bool first = job.row.first;
    for (const Segment *column = job.columns, *end = job.end; column != end; column++) {
        __builtin_prefetch(cell(parent, next, column->state), 0, 2);
        Sum sum;
        int held = 0;
        for (const Offsets* stop = offsets + column->size;;) {
            Offsets way = *offsets++;
            for (int k = 0; k < kWays; k++) sum.add_product(at(left[k], way.left), at(right[k], way.right));
            held += kWays;
            if (offsets == stop) break;
            if (kWays > 2 && held + kWays > kMostHeld) sum.fold(prime), held = kHeldAfterFold;
        }
        if (kWays > 1 && held > kMostReduced) sum.fold(prime);
        Value value = sum.reduce(prime, inverse);
        // Two segments of one state meet once in the triangle, and twice in the square.
        if (kTriangular && column->state == state && column != &job.row) value = add(value, value, prime);
        Lanes* target = cell(parent, state, column->state);
        store(target, first && column->first ? value : add(value, load(target), prime));
    }
}

template <bool kTriangular>
constexpr void (*kBySize[kSegmentWays])(const Join&, const TileRow&) = {
    segment_row<1, kTriangular>, segment_row<2, kTriangular>, segment_row<3, kTriangular>, segment_row<4, kTriangular>,
    segment_row<5, kTriangular>, segment_row<6, kTriangular>, segment_row<7, kTriangular>, segment_row<8, kTriangular>};

void tile(const Join& join, const Block& rows, const Block& columns) {
    ChildRows lefts(join.left, rows.lefts, rows.left_count, columns.lefts, columns.left_count, join.scratch);
    ChildRows rights(join.right, rows.rights, rows.right_count, columns.rights, columns.right_count, lefts.end);
    Offsets offsets[kMostSegments * kSegmentWays], *next = offsets;
    for (const Segment* column = columns.segments; column != columns.segments + columns.segment_count; column++)
        for (int w = 0; w < column->size; w++)
            *next++ = {lefts.byte_offset(column->ways[w].left), rights.byte_offset(column->ways[w].right)};
    bool diagonal = join.parent.triangular && rows.segments == columns.segments;
    auto by_size = join.parent.triangular ? kBySize<true> : kBySize<false>;
    for (const Segment *row = rows.segments, *last = row + rows.segment_count - 1; row <= last; row++) {
        lefts.select(*row, &LocalWay::left), rights.select(*row, &LocalWay::right);
        const Segment* end = diagonal ? row + 1 : columns.segments + columns.segment_count;
        by_size[row->size - 1](
            join, {*row, row[row != last], columns.segments, end, offsets, lefts.selected, rights.selected});
    }
}

void dot(const Moduli& moduli, const Lanes* a, const uint32_t* i, const Lanes* b, const uint32_t* j, size_t step,
         size_t size, size_t known, Lanes& result) {
    constexpr size_t kAhead = 64;
    const Value prime = load(&moduli.prime);
    Sum sum;
    for (size_t k = 0; k < size; k++) {
        if (k + kAhead < known)
            __builtin_prefetch(a + i[(k + kAhead) * step]), __builtin_prefetch(b + j[(k + kAhead) * step]);
        sum.add_product(a + i[k * step], b + j[k * step]);
        if (k % kSegmentWays == kSegmentWays - 1 || k + 1 == size) sum.fold(prime);
    }
    store(&result, sum.reduce(prime, load(&moduli.inverse)));
}

using Words = uint64_t __attribute__((vector_size(kVectorBytes), may_alias));
constexpr size_t kPlaneVectors = sizeof(Plane) / kVectorBytes;

inline Words* vectors(Plane* plane) { return reinterpret_cast<Words*>(plane); }
inline const Words* vectors(const Plane* plane) { return reinterpret_cast<const Words*>(plane); }

// A chain of full adders for each digit. Its sum stays in registers, and its carries go to the next digit.
void add_planes(const Plane* strip, const uint32_t* terms, size_t digits, Plane* carries, PlaneSum& sum) {
    sum.size = 0;
    for (size_t digit = 0, carried = 0; digit < digits || carried; digit++) {
        size_t own = digit < digits ? *terms++ : 0, count = carried + own;
        if (!count) continue;
        auto input = [&](size_t k) { return vectors(k < carried ? carries + k : strip + terms[k - carried]); };
        Words low[kPlaneVectors];
        for (size_t v = 0; v < kPlaneVectors; v++) low[v] = input(0)[v];
        for (size_t k = 1; k + 1 < count; k += 2) {
            const Words *a = input(k), *b = input(k + 1);
            for (size_t v = 0; v < kPlaneVectors; v++) {
                Words x = a[v], y = b[v], odd = low[v] ^ x;
                vectors(carries + k / 2)[v] = (low[v] & x) | (odd & y), low[v] = odd ^ y;
            }
        }
        for (size_t v = 0; count % 2 == 0 && v < kPlaneVectors; v++) {
            Words x = input(count - 1)[v];
            vectors(carries + count / 2 - 1)[v] = low[v] & x, low[v] ^= x;
        }
        for (size_t v = 0; v < kPlaneVectors; v++) vectors(sum.planes + sum.size)[v] = low[v];
        sum.digits[sum.size++] = digit, terms += own, carried = count / 2;
    }
}

// Sums crowd on few values, so the solutions are split by digit after digit, from the highest.
void tally_digits(const PlaneSum& sum, size_t digits, const Plane* among, uint64_t count, uint64_t* last) {
    Plane ones, zeros;
    while (count && digits--) {
        for (size_t v = 0; v < kPlaneVectors; v++) {
            Words all = vectors(among)[v], digit = vectors(sum.planes + digits)[v];
            vectors(&ones)[v] = all & digit, vectors(&zeros)[v] = all & ~digit;
        }
        uint64_t set = count_bits(ones);
        if (set) tally_digits(sum, digits, &ones, set, last - (uint64_t{1} << sum.digits[digits]));
        among = &zeros, count -= set;
    }
    *last += count;
}

void tally(const PlaneSum& sum, const Plane& among, uint64_t count, uint64_t* last) {
    tally_digits(sum, sum.size, &among, count, last);
}

// A vector of the result stays in a register while the shorter factor passes along the longer.
void add_shares(const ShareSum& from, const uint32_t* ways, const double* chances, size_t count, const Shares& own,
                double* values) {
    constexpr int64_t kWidth = kVectorBytes / 8;
    using Doubles = double __attribute__((vector_size(kVectorBytes), aligned(8)));
    for (size_t k = 0; k < own.size + kSharePadding; k += kWidth) *reinterpret_cast<Doubles*>(values + k) = Doubles{};
    for (size_t w = 0; w < count; w++) {
        const Shares &left = from.left[ways[2 * w]], &right = from.right[ways[2 * w + 1]];
        bool swaps = left.size > right.size;
        const double *a = from.left_values + left.start, *b = from.right_values + right.start;
        const double *shorter = swaps ? b : a, *longer = swaps ? a : b;
        int64_t few = swaps ? right.size : left.size, many = swaps ? left.size : right.size;
        int64_t offset = (left.least + right.least - own.least) >> from.shift;
        for (int64_t k = -(offset % kWidth); k < few + many - 1; k += kWidth) {
            auto term = [&](int64_t i) { return shorter[i] * *reinterpret_cast<const Doubles*>(longer + k - i); };
            Doubles sums[4] = {};  // An addition takes four cycles.
            int64_t i = k < many ? 0 : k - many + 1, end = k + kWidth < few ? k + kWidth : few;
            for (; i + 4 <= end; i += 4)
                sums[0] += term(i), sums[1] += term(i + 1), sums[2] += term(i + 2), sums[3] += term(i + 3);
            for (; i < end; i++) sums[0] += term(i);
            *reinterpret_cast<Doubles*>(values + offset + k) += chances[w] * (sums[0] + sums[1] + (sums[2] + sums[3]));
        }
    }
}
