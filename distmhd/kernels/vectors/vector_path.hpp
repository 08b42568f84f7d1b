// The loops that exist once for each instruction set, behind plain structs. The files that implement them are
// compiled with their own flags and must not share inline functions with the rest, so they use no containers.
#pragma once

#include <cstddef>
#include <cstdint>

namespace distmhd {

constexpr int kLanes = 16;

// One value modulo each of 16 primes below 2^30, reduced, in Montgomery form (times 2^32). It fills a cache line.
struct alignas(64) Lanes {
    uint32_t lane[kLanes];
};

struct Moduli {
    Lanes prime, inverse;  // prime * inverse = -1 modulo 2^32.
};

// A value for each pair of states. Where the sides are equal, only the lower triangle is stored.
struct Table {
    Lanes* cells;
    size_t columns;
    bool triangular;
    bool in_place;  // A rectangle that is small enough to be read without packing.
};

// A sum takes this many products between two folds.
constexpr int kSegmentWays = 8;
// A child's entries for a tile are packed all at once up to this many, and otherwise for one segment at a time.
constexpr size_t kPackedCells = 96 * 96;
// No block is larger than this.
constexpr size_t kMostChildStates = 1536, kMostSegments = 1024;
constexpr size_t kScratchCells = 2 * kPackedCells + kSegmentWays * kMostChildStates;

// A way, by the positions of its child states in its block.
struct LocalWay {
    uint16_t left, right;
};

// Up to kSegmentWays ways of one state.
struct Segment {
    uint32_t state;
    uint8_t size;
    bool first;  // Of the state's segments, in the order of the schedule.
    LocalWay ways[kSegmentWays];
};

// Segments that draw on few child states.
struct Block {
    const Segment* segments;
    const uint32_t *lefts, *rights;
    uint32_t segment_count, left_count, right_count;
};

struct Join {
    Moduli moduli;
    Table left, right, parent;
    Lanes* scratch;  // Room for kScratchCells values.
};

// An entry of the pass in coefficients takes a whole number of these.
constexpr size_t kPieceBytes = 32;

// A state of a layer, and how many of the layer's next edges lead to it.
struct Fan {
    uint32_t state, edges;
};

struct Edge {
    uint64_t label;
    uint32_t source;
};

// An edge of the first side, with its source's row of the table.
struct SourceRow {
    uint64_t label;
    const uint8_t* entries;
};

struct Entries {
    uint8_t* first;
    size_t stride, row_bytes;
};

struct ShiftStep {
    Entries sources, targets;
    size_t coefficient_bytes, pieces;  // Of a sum.
    bool halved;                       // Two bits in which labels differ shift by one coefficient.
    bool widens;                       // The targets have coefficients of twice the size.
    bool mirrors;                      // The sides are equal, so each entry is also written across the diagonal.
};

// One bit for each of the solutions of a strip: the value of a variable, or one binary digit of a sum.
constexpr size_t kPlaneWords = 32;

struct alignas(64) Plane {
    uint64_t word[kPlaneWords];
};

// A sum for each solution of a strip. Plane k has the digit of value 2^digits[k], and the other digits are 0.
struct PlaneSum {
    Plane planes[64];
    uint8_t digits[64];
    size_t size;
};

// The shares of a state's solutions by their distance from an anchor: `size` values from `start`, the first of which
// is for the distance `least`. At least kSharePadding zeros lie on either side.
struct Shares {
    size_t start;
    uint32_t least, size;
};

constexpr size_t kSharePadding = 8;

// The two children of a join. Successive shares are 2^shift apart in distance.
struct ShareSum {
    const Shares *left, *right;
    const double *left_values, *right_values;
    uint32_t shift;
};

struct VectorPath {
    const char* name;
    // Add to the parent what the ways of `rows` on the first side and `columns` on the second contribute.
    void (*tile)(const Join& join, const Block& rows, const Block& columns);
    // The sum of `a[i[k * step]] * b[j[k * step]]` for k below `size`. The terms up to `known` are fetched ahead.
    void (*dot)(const Moduli& moduli, const Lanes* a, const uint32_t* i, const Lanes* b, const uint32_t* j, size_t step,
                size_t size, size_t known, Lanes& sum);
    // Write the entries of one row for `count` columns: over each two edges, the sum of their sources' entry, shifted
    // by the distance of their labels.
    void (*shift_add)(const ShiftStep& step, Fan row, const SourceRow* rows, const Fan* columns, size_t count,
                      const Edge* edges);
    // For each of `digits` binary digits, `terms` has a number of planes of `strip` and then their positions, and each
    // adds that digit's value. `carries` has room for as many planes as are added.
    void (*add_planes)(const Plane* strip, const uint32_t* terms, size_t digits, Plane* carries, PlaneSum& sum);
    // For each of the `count` solutions in `among`, add 1 to the counter that lies its sum before `last`.
    void (*tally)(const PlaneSum& sum, const Plane& among, uint64_t count, uint64_t* last);
    // Write a state's shares, and the zeros after them, from its `count` ways, each a left and a right state.
    void (*add_shares)(const ShareSum& from, const uint32_t* ways, const double* chances, size_t count,
                       const Shares& own, double* values);
};

extern const VectorPath kPortable, kAvx2, kAvx512;

// The paths that this processor has, best first, up to a null.
const VectorPath* const* available_paths();
extern const VectorPath* vector_path;

}  // namespace distmhd
