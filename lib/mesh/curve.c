#include "mesh/curve.h"

#include "core/threads.h"

enum { KEY_BITS = 48, DIGIT_BITS = 12, DIGITS = 1 << DIGIT_BITS };

typedef struct {
    uint64_t key;
    Index point;
} Stop;

/* The distance along the curve, by Skilling's method ("Programming the Hilbert curve", 2004):
 * undo the turns and reflections from the top bit down, interleave, and decode the Gray code. */
SPECIALISED uint64_t hilbert_key(uint32_t place[3], int dim) {
    uint64_t key = 0;
    for (int bit = KEY_BITS / dim - 1; bit >= 0; bit--) {
        const uint32_t below = (1U << bit) - 1;
        PRAGMA(GCC unroll 3)
        for (int axis = 0; axis < dim; axis++) {
            const uint32_t set = place[axis] >> bit & 1;
            const uint32_t exchanged = (place[0] ^ place[axis]) & below & (set - 1);
            place[0] ^= exchanged | (below & -set);
            place[axis] ^= exchanged;
            key = key << 1 | set;
        }
    }
    for (int shift = 1; shift < KEY_BITS; shift *= 2) {
        key ^= key >> shift;
    }
    return key;
}

static void sort_by_digit(const Stop *stops, Index count, int shift, Stop *sorted) {
    Index start[DIGITS + 1] = {0};
    for (Index i = 0; i < count; i++) {
        start[(stops[i].key >> shift) % DIGITS + 1]++;
    }
    for (int digit = 0; digit < DIGITS; digit++) {
        start[digit + 1] += start[digit];
    }
    for (Index i = 0; i < count; i++) {
        sorted[start[(stops[i].key >> shift) % DIGITS]++] = stops[i];
    }
}

Status curve_sort(const Point *points, int dim, Index *list, Index count, Error *error) {
    SCRATCH_POOL(scratch);
    Stop *stops = NULL;
    Stop *spare = NULL;
    ALLOCATE(&scratch, stops, count);
    ALLOCATE(&scratch, spare, count);
    Bounds bounds = bounds_empty();
    for (Index i = 0; i < count; i++) {
        bounds_include(&bounds, points[list[i]]);
    }
    const Point size = point_minus(bounds.upper, bounds.lower);
    const double longest = MAX(size.x[0], MAX(size.x[1], size.x[2]));
    const double last_place = (1 << KEY_BITS / dim) - 1;
    PARALLEL_FOR (i, count) {
        const Point offset = point_minus(points[list[i]], bounds.lower);
        uint32_t place[3];
        for (int axis = 0; axis < 3; axis++) {
            place[axis] = longest > 0 ? (uint32_t)(offset.x[axis] / longest * last_place) : 0;
        }
        stops[i] = (Stop){dim == 2 ? hilbert_key(place, 2) : hilbert_key(place, 3), list[i]};
    }
    for (int shift = 0; shift < KEY_BITS; shift += 2 * DIGIT_BITS) {
        sort_by_digit(stops, count, shift, spare);
        sort_by_digit(spare, count, shift + DIGIT_BITS, stops);
    }
    for (Index i = 0; i < count; i++) {
        list[i] = stops[i].point;
    }
    return CAIRN_OK;
}
