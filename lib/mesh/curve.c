#include "mesh/curve.h"

#include "core/threads.h"

enum { KEY_BITS = 48, DIGIT_BITS = 12, DIGITS = 1 << DIGIT_BITS, LANES = 16 };

typedef struct {
    uint64_t key;
    Index point;
} Stop;

/* The distance along the curve, by Skilling's method ("Programming the Hilbert curve", 2004):
 * undo the turns and reflections from the top bit down, interleave, and decode the Gray code. */
SPECIALISED void hilbert_keys(uint32_t place[restrict 3][LANES], int dim,
                              uint64_t keys[restrict LANES]) {
    for (int bit = KEY_BITS / dim - 1; bit >= 0; bit--) {
        const uint32_t below = (1U << bit) - 1;
#pragma omp simd
        for (int lane = 0; lane < LANES; lane++) {
            uint32_t digit = 0;
            PRAGMA(GCC unroll 3)
            for (int axis = 0; axis < dim; axis++) {
                const uint32_t set = place[axis][lane] >> bit & 1;
                const uint32_t exchanged = (place[0][lane] ^ place[axis][lane]) & below & (set - 1);
                place[0][lane] ^= exchanged | (below & -set);
                place[axis][lane] ^= exchanged;
                digit = digit << 1 | set;
            }
            keys[lane] = keys[lane] << dim | digit;
        }
    }
    for (int shift = 1; shift < KEY_BITS; shift *= 2) {
        for (int lane = 0; lane < LANES; lane++) {
            keys[lane] ^= keys[lane] >> shift;
        }
    }
}

/* Several points go side by side, since each key is one long chain of steps. */
VECTORISED static void locate_stops(const Point *points, int dim, Bounds bounds, const Index *list,
                                    int count, Stop *stops) {
    const Point size = point_minus(bounds.upper, bounds.lower);
    const double longest = MAX(size.x[0], MAX(size.x[1], size.x[2]));
    const double last_place = (1 << KEY_BITS / dim) - 1;
    uint32_t place[3][LANES] = {0};
    uint64_t keys[LANES] = {0};
    for (int lane = 0; lane < count && longest > 0; lane++) {
        const Point offset = point_minus(points[list[lane]], bounds.lower);
        for (int axis = 0; axis < 3; axis++) {
            place[axis][lane] = (uint32_t)(offset.x[axis] / longest * last_place);
        }
    }
    if (dim == 2) {
        hilbert_keys(place, 2, keys);
    } else {
        hilbert_keys(place, 3, keys);
    }
    for (int lane = 0; lane < count; lane++) {
        stops[lane] = (Stop){keys[lane], list[lane]};
    }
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
    PARALLEL_FOR (group, (count - 1) / LANES + 1) {
        const Index first = group * LANES;
        locate_stops(points, dim, bounds, list + first, MIN(LANES, count - first), stops + first);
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
