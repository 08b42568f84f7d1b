// The loop of the pass in coefficients, included like vector_loops.hpp. No sum outgrows its coefficient, so adding
// words of 64 bits adds coefficients of any size.
#pragma once

constexpr size_t kShiftBytes = kVectorBytes < kPieceBytes ? kVectorBytes : kPieceBytes;
using Shifted = uint64_t __attribute__((vector_size(kShiftBytes), aligned(1), may_alias));

template <class From, class To>
inline void widen(const Shifted* from, Shifted* to, size_t count) {
    using Narrow [[gnu::vector_size(kShiftBytes / 2), gnu::may_alias, gnu::aligned(1)]] = From;
    using Wide [[gnu::vector_size(kShiftBytes)]] = To;
    for (size_t v = 0; v < count; v++)
        to[v] = Shifted(__builtin_convertvector(reinterpret_cast<const Narrow*>(from)[v], Wide));
}

// A coefficient of 16 bytes is two limbs, of which the second counts 2^32. The first is stored below 2^32.
inline void store_limbs(const Shifted* from, bool has_limbs, Shifted* to, size_t count) {
    for (size_t k = 0; k < count * kShiftBytes / 16; k++) {
        uint64_t limbs[2] = {};
        __builtin_memcpy(limbs, reinterpret_cast<const char*>(from) + (has_limbs ? 16 : 8) * k, 8);
        if (has_limbs) __builtin_memcpy(limbs + 1, reinterpret_cast<const char*>(from) + 16 * k + 8, 8);
        limbs[1] += limbs[0] >> 32, limbs[0] &= 0xffffffff;
        __builtin_memcpy(reinterpret_cast<char*>(to) + 16 * k, limbs, 16);
    }
}

// Of each entry, the `kVectors` vectors from `begin` on.
template <size_t kVectors>
void shift_add_part(const ShiftStep step, Fan row, const SourceRow* rows, const Fan* columns, size_t count,
                    const Edge* edges, size_t begin) {
    const size_t unit = step.coefficient_bytes >> step.halved, room = step.targets.stride / kShiftBytes;
    const size_t first = begin << step.widens, full = kVectors << step.widens;
    const size_t written = first + full < room ? full : room - first;
    const size_t end = (begin + kVectors) * kShiftBytes == step.pieces * kPieceBytes ? room - first : written;
    uint8_t* targets = step.targets.first + first * kShiftBytes;
    for (const Fan* column = columns; column != columns + count; column++) {
        Shifted sums[kVectors] = {};
        // Under halving, all shifts of one entry are odd or all are even.
        size_t offset = begin * kShiftBytes + (__builtin_popcountll(rows->label ^ edges->label) & step.halved) * unit;
        for (const Edge* last = edges + column->edges; edges != last; edges++) {
            const uint64_t label = edges->label, place = offset + edges->source * step.sources.stride;
            for (const SourceRow* source = rows; source != rows + row.edges; source++) {
                const uint8_t* from = source->entries + (place - __builtin_popcountll(source->label ^ label) * unit);
                for (size_t v = 0; v < kVectors; v++) sums[v] += reinterpret_cast<const Shifted*>(from)[v];
            }
        }
        Shifted done[kVectors];
        for (size_t v = 0; v < kVectors; v++) done[v] = sums[v];
        auto entry = [&](size_t s, size_t t) {
            return reinterpret_cast<Shifted*>(targets + s * step.targets.row_bytes + t * step.targets.stride);
        };
        Shifted* target = entry(row.state, column->state);
        size_t stored = written;
        if (step.coefficient_bytes << step.widens == 16)
            store_limbs(done, !step.widens, target, written);
        else if (!step.widens)
            for (stored = 0; stored < kVectors; stored++) target[stored] = sums[stored];
        else if (step.coefficient_bytes == 2)
            widen<uint16_t, uint32_t>(done, target, written);
        else
            widen<uint32_t, uint64_t>(done, target, written);
        for (; stored < end; stored++) {
            target[stored] = Shifted{};
            asm("");  // Otherwise this becomes a call of memset.
        }
        for (size_t v = 0; step.mirrors && v < end; v++) entry(column->state, row.state)[v] = target[v];
    }
}

void shift_add(const ShiftStep& step, Fan row, const SourceRow* rows, const Fan* columns, size_t count,
               const Edge* edges) {
    constexpr decltype(&shift_add_part<1>) kBySize[] = {shift_add_part<1>,  shift_add_part<2>,  shift_add_part<3>,
                                                        shift_add_part<4>,  shift_add_part<5>,  shift_add_part<6>,
                                                        shift_add_part<7>,  shift_add_part<8>,  shift_add_part<9>,
                                                        shift_add_part<10>, shift_add_part<11>, shift_add_part<12>};
    constexpr size_t kMost = sizeof(kBySize) / sizeof(kBySize[0]);
    const size_t vectors = step.pieces * kPieceBytes / kShiftBytes;
    for (size_t begin = 0; begin < vectors && (begin << step.widens) * kShiftBytes < step.targets.stride;
         begin += kMost)
        kBySize[(vectors - begin < kMost ? vectors - begin : kMost) - 1](step, row, rows, columns, count, edges, begin);
}
