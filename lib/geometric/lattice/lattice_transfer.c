/* Transfers on a lattice, one line along x at a time. */
#include "geometric/lattice/lattice.h"

#include "core/threads.h"
#include "linalg/vector.h"

#include <string.h>

typedef struct {
    int count;
    LatticeStep steps[3];
    double *between[2]; /* the vectors between consecutive steps */
    double *zeros;      /* stands for a line of fixed vertices */
} LatticeTransfer;

/* The stretch of a fine line that repeats one pattern: pairs of an even and an odd vertex, all of
 * whose parents are unknowns. The other positions are done one by one. An odd line ends in a short
 * cell, which is not regular. */
static Range regular_stretch(const LatticeStep *step) {
    const Axis *const fine = &step->fine.axes[0];
    const Axis *const coarse = &step->coarse.axes[0];
    const Index last = MIN(coarse->first + coarse->count - 1, fine->cells / 2);
    return (Range){fine->first, fine->first + 2 * MAX(0, last - coarse->first)};
}

static bool coarsens_x(const LatticeStep *step) {
    return step->coarse.axes[0].cells != step->fine.axes[0].cells;
}

static inline double parent_value(const LatticeStep *step, const double *line, Index i, int side) {
    const Index parent = lattice_parent(step, 0, i, side);
    return parent >= 0 && parent < step->coarse.axes[0].count ? line[parent] : 0;
}

VECTORISED static void spread_line(const LatticeStep *step, const double *low, const double *high,
                                   double *restrict fine) {
    const Index length = step->fine.axes[0].count;
    if (!coarsens_x(step)) {
        for (Index i = 0; i < length; i++) {
            fine[i] += 0.5 * (low[i] + high[i]);
        }
        return;
    }
    const Range stretch = regular_stretch(step);
    double *const regular = fine + stretch.begin;
    for (Offset pair = 0; pair < (stretch.end - stretch.begin) / 2; pair++) {
        regular[2 * pair] += 0.5 * (low[pair] + high[pair]);
        regular[2 * pair + 1] += 0.5 * (low[pair] + high[pair + 1]);
    }
    for (Index i = 0; i < length; i++) {
        i = i == stretch.begin ? stretch.end : i;
        fine[i] += 0.5 * (parent_value(step, low, i, 0) + parent_value(step, high, i, 1));
    }
}

VECTORISED static void gather_line(const LatticeStep *step, int side, const double *restrict fine,
                                   double *restrict coarse) {
    const Index length = step->fine.axes[0].count;
    if (!coarsens_x(step)) {
        for (Index i = 0; i < length; i++) {
            coarse[i] += 0.5 * fine[i];
        }
        return;
    }
    /* A high parent takes the odd vertex before it, a low one the odd vertex after it. */
    const Range stretch = regular_stretch(step);
    const double *const regular = fine + stretch.begin + side;
    for (Offset pair = 0; pair < (stretch.end - stretch.begin) / 2; pair++) {
        coarse[pair + side] += 0.5 * (regular[2 * pair] + regular[2 * pair + 1]);
    }
    for (Index i = 0; i < length; i++) {
        i = i == stretch.begin + side ? stretch.end + side : i;
        const Index parent = lattice_parent(step, 0, i, side);
        if (i < length && parent >= 0 && parent < step->coarse.axes[0].count) {
            coarse[parent] += 0.5 * fine[i];
        }
    }
}

static void spread_step(const LatticeStep *step, const double *zeros, const double *coarse,
                        double *fine) {
    const int parts = parts_for(lattice_size(&step->fine));
    FOR_EACH_PART (part, parts) {
        const Range lines = part_range(lattice_lines(&step->fine), parts, part);
        for (Index line = lines.begin; line < lines.end; line++) {
            const double *parents[2];
            for (int side = 0; side < 2; side++) {
                const Index parent = lattice_parent_line(step, line, side);
                parents[side] =
                    parent != NO_INDEX ? coarse + parent * step->coarse.axes[0].count : zeros;
            }
            spread_line(step, parents[0], parents[1], fine + line * step->fine.axes[0].count);
        }
    }
}

static void gather_step(const LatticeStep *step, const double *fine, double *coarse) {
    const int parts = parts_for(lattice_size(&step->fine));
    const Index length = step->coarse.axes[0].count;
    FOR_EACH_PART (part, parts) {
        const Range lines = part_range(lattice_lines(&step->coarse), parts, part);
        for (Index line = lines.begin; line < lines.end; line++) {
            memset(coarse + line * length, 0, (size_t)length * sizeof *coarse);
            for (int side = 0; side < 2; side++) {
                Index children[MAX_CHILD_LINES];
                const int count = lattice_child_lines(step, line, side, children);
                for (int k = 0; k < count; k++) {
                    gather_line(step, side, fine + children[k] * step->fine.axes[0].count,
                                coarse + line * length);
                }
            }
        }
    }
}

static void gather(void *state, const double *fine, double *coarse) {
    const LatticeTransfer *const transfer = state;
    for (int k = 0; k < transfer->count; k++) {
        gather_step(&transfer->steps[k], k == 0 ? fine : transfer->between[k - 1],
                    k == transfer->count - 1 ? coarse : transfer->between[k]);
    }
}

static void spread(void *state, const double *coarse, double *fine) {
    const LatticeTransfer *const transfer = state;
    for (int k = transfer->count - 1; k > 0; k--) {
        vector_zero(lattice_size(&transfer->steps[k].fine), transfer->between[k - 1]);
        spread_step(&transfer->steps[k], transfer->zeros, coarse, transfer->between[k - 1]);
        coarse = transfer->between[k - 1];
    }
    spread_step(&transfer->steps[0], transfer->zeros, coarse, fine);
}

Status lattice_transfer(Pool *pool, const LatticeStep *steps, int count, Transfer *transfer,
                        Error *error) {
    LatticeTransfer *state = NULL;
    ALLOCATE_ZEROED(pool, state, 1);
    ALLOCATE_ZEROED(pool, state->zeros, steps->coarse.axes[0].count);
    state->count = count;
    memcpy(state->steps, steps, (size_t)count * sizeof *steps);
    for (int k = 1; k < count; k++) {
        ALLOCATE(pool, state->between[k - 1], lattice_size(&steps[k].fine));
    }
    *transfer = (Transfer){.state = state, .gather = gather, .spread = spread};
    return CAIRN_OK;
}
