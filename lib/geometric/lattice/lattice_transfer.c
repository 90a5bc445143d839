#include "geometric/lattice/lattice_transfer.h"

#include "linalg/vector.h"

#include <string.h>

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

SPECIALISED void spread_line(const LatticeStep *step, const double *low, const double *high,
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

SPECIALISED void gather_line(const LatticeStep *step, int side, const double *restrict fine,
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

VECTORISED static void spread_lines(const LatticeTransfer *transfer, int k, Range lines,
                                    const double *coarse, double *fine) {
    const LatticeStep step = transfer->steps[k];
    for (Index line = lines.begin; line < lines.end; line++) {
        const double *parents[2];
        for (int side = 0; side < 2; side++) {
            const Index parent = transfer->parents[k][line][side];
            parents[side] =
                parent != NO_INDEX ? coarse + parent * step.coarse.axes[0].count : transfer->zeros;
        }
        spread_line(&step, parents[0], parents[1], fine + line * step.fine.axes[0].count);
    }
}

/* Adds to the `wanted` coarse lines only. */
VECTORISED static void gather_lines(const LatticeTransfer *transfer, int k, Range lines,
                                    Range wanted, const double *values, double *coarse) {
    const LatticeStep step = transfer->steps[k];
    for (Index line = lines.begin; line < lines.end; line++, values += step.fine.axes[0].count) {
#pragma GCC unroll 2
        for (int side = 0; side < 2; side++) {
            const Index parent = transfer->parents[k][line][side];
            if (range_contains(wanted, parent)) {
                gather_line(&step, side, values, coarse + parent * step.coarse.axes[0].count);
            }
        }
    }
}

static void spread_step(const LatticeTransfer *transfer, int k, const double *coarse,
                        double *fine) {
    const Lattice *const lattice = &transfer->steps[k].fine;
    const int parts = parts_for(lattice_size(lattice));
    FOR_EACH_PART (part, parts) {
        spread_lines(transfer, k, part_range(lattice_lines(lattice), parts, part), coarse, fine);
    }
}

/* What step k gathers into. */
static double *below_step(const LatticeTransfer *transfer, int k, double *coarse) {
    return k + 1 < transfer->count ? transfer->between[k] : coarse;
}

static void gather_step(const LatticeTransfer *transfer, int k, const double *fine,
                        double *coarse) {
    const LatticeStep *const step = &transfer->steps[k];
    const int parts = parts_for(lattice_size(&step->fine));
    vector_zero(lattice_size(&step->coarse), coarse);
    FOR_EACH_PART (part, parts) {
        gather_lines(transfer, k, (Range){0, lattice_lines(&step->fine)},
                     part_range(lattice_lines(&step->coarse), parts, part), fine, coarse);
    }
}

double *lattice_begin_gather(const LatticeTransfer *transfer, double *coarse) {
    double *const sums = below_step(transfer, 0, coarse);
    vector_zero(lattice_size(&transfer->steps[0].coarse), sums);
    return sums;
}

void lattice_gather_lines(const LatticeTransfer *transfer, Range lines, const double *values,
                          double *sums) {
    gather_lines(transfer, 0, lines, (Range){0, INDEX_MAX}, values, sums);
}

void lattice_end_gather(const LatticeTransfer *transfer, double *coarse) {
    for (int k = 1; k < transfer->count; k++) {
        gather_step(transfer, k, transfer->between[k - 1], below_step(transfer, k, coarse));
    }
}

const double *lattice_begin_spread(const LatticeTransfer *transfer, const double *coarse) {
    for (int k = transfer->count - 1; k > 0; k--) {
        vector_zero(lattice_size(&transfer->steps[k].fine), transfer->between[k - 1]);
        spread_step(transfer, k, coarse, transfer->between[k - 1]);
        coarse = transfer->between[k - 1];
    }
    return coarse;
}

void lattice_spread_lines(const LatticeTransfer *transfer, Range lines, const double *values,
                          double *fine) {
    spread_lines(transfer, 0, lines, values, fine);
}

static void gather(void *state, const double *fine, double *coarse) {
    gather_step(state, 0, fine, below_step(state, 0, coarse));
    lattice_end_gather(state, coarse);
}

static void spread(void *state, const double *coarse, double *fine) {
    spread_step(state, 0, lattice_begin_spread(state, coarse), fine);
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
    for (int k = 0; k < count; k++) {
        ALLOCATE(pool, state->parents[k], lattice_lines(&steps[k].fine));
        for (Index line = 0; line < lattice_lines(&steps[k].fine); line++) {
            for (int side = 0; side < 2; side++) {
                state->parents[k][line][side] = lattice_parent_line(&steps[k], line, side);
            }
        }
    }
    *transfer = (Transfer){.state = state, .gather = gather, .spread = spread};
    return CAIRN_OK;
}
