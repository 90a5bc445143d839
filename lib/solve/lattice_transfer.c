/* Transfers on a lattice, one line along x at a time. */
#include "solve/lattice.h"

#include "core/threads.h"
#include "linalg/vector.h"

#include <string.h>

typedef struct {
    int count;
    LatticeStep steps[3];
    double *between[2]; /* the vectors between consecutive steps */
} LatticeTransfer;

/* The stretch of a fine line that repeats one pattern: from position `begin`, an even vertex, for
 * `pairs` pairs of vertices, all of whose parents are unknowns. The rest is done one by one. */
typedef struct {
    Index begin;
    Index pairs;
} Stretch;

static Stretch regular_stretch(const LatticeStep *step) {
    const Axis *const fine = &step->fine.axes[0];
    const Axis *const coarse = &step->coarse.axes[0];
    /* An odd line ends in a short cell, which is not regular. */
    const Index last = MIN(coarse->first + coarse->count - 1, fine->cells / 2);
    return (Stretch){fine->first, MAX(0, last - coarse->first)};
}

/* With x not coarsened, both transfers add half of one line to another. */
static inline bool add_if_parallel(const LatticeStep *step, const double *restrict from,
                                   double *restrict to) {
    const bool parallel = step->coarse.axes[0].cells == step->fine.axes[0].cells;
    const Index count = parallel ? step->fine.axes[0].count : 0;
    for (Index i = 0; i < count; i++) {
        to[i] += 0.5 * from[i];
    }
    return parallel;
}

VECTORISED static void spread_line(const LatticeStep *step, int side, const double *restrict coarse,
                                   double *restrict fine) {
    if (add_if_parallel(step, coarse, fine)) {
        return;
    }
    const Stretch stretch = regular_stretch(step);
    double *const regular = fine + stretch.begin;
    for (Index pair = 0; pair < stretch.pairs; pair++) {
        regular[2 * (Offset)pair] += 0.5 * coarse[pair];
        regular[2 * (Offset)pair + 1] += 0.5 * coarse[pair + side];
    }
    for (Index i = 0; i < step->fine.axes[0].count; i++) {
        i += i == stretch.begin ? 2 * stretch.pairs : 0;
        const Index parent = lattice_parent(step, 0, i, side);
        if (parent >= 0 && parent < step->coarse.axes[0].count) {
            fine[i] += 0.5 * coarse[parent];
        }
    }
}

VECTORISED static void gather_line(const LatticeStep *step, int side, const double *restrict fine,
                                   double *restrict coarse) {
    if (add_if_parallel(step, fine, coarse)) {
        return;
    }
    const Stretch stretch = regular_stretch(step);
    /* A high parent takes the odd vertex before it, a low one the odd vertex after it. */
    const double *const regular = fine + stretch.begin + side;
    for (Index pair = 0; pair < stretch.pairs; pair++) {
        coarse[pair + side] += 0.5 * (regular[2 * (Offset)pair] + regular[2 * (Offset)pair + 1]);
    }
    for (Index i = 0; i < step->fine.axes[0].count; i++) {
        i += i == stretch.begin + side ? 2 * stretch.pairs : 0;
        const Index parent = lattice_parent(step, 0, i, side);
        if (i < step->fine.axes[0].count && parent >= 0 && parent < step->coarse.axes[0].count) {
            coarse[parent] += 0.5 * fine[i];
        }
    }
}

static void spread_step(const LatticeStep *step, const double *coarse, double *fine) {
    const int parts = parts_for(lattice_size(&step->fine));
    FOR_EACH_PART (part, parts) {
        const Range lines = part_range(lattice_lines(&step->fine), parts, part);
        for (Index line = lines.begin; line < lines.end; line++) {
            for (int side = 0; side < 2; side++) {
                const Index parent = lattice_parent_line(step, line, side);
                if (parent != NO_INDEX) {
                    spread_line(step, side, coarse + parent * step->coarse.axes[0].count,
                                fine + line * step->fine.axes[0].count);
                }
            }
        }
    }
}

/* Each thread owns some coarse lines, and passes over the fine lines that do not reach them. */
static void gather_step(const LatticeStep *step, const double *fine, double *coarse) {
    const int parts = parts_for(lattice_size(&step->fine));
    const Index length = step->coarse.axes[0].count;
    FOR_EACH_PART (part, parts) {
        const Range owned = part_range(lattice_lines(&step->coarse), parts, part);
        memset(coarse + owned.begin * length, 0,
               (size_t)((owned.end - owned.begin) * length) * sizeof *coarse);
        for (Index line = 0; line < lattice_lines(&step->fine); line++) {
            for (int side = 0; side < 2; side++) {
                const Index parent = lattice_parent_line(step, line, side);
                if (parent >= owned.begin && parent < owned.end) {
                    gather_line(step, side, fine + line * step->fine.axes[0].count,
                                coarse + parent * length);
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
        spread_step(&transfer->steps[k], coarse, transfer->between[k - 1]);
        coarse = transfer->between[k - 1];
    }
    spread_step(&transfer->steps[0], coarse, fine);
}

Status lattice_transfer(Pool *pool, const LatticeStep *steps, int count, Transfer *transfer,
                        Error *error) {
    LatticeTransfer *state = NULL;
    ALLOCATE_ZEROED(pool, state, 1);
    state->count = count;
    memcpy(state->steps, steps, (size_t)count * sizeof *steps);
    for (int k = 1; k < count; k++) {
        ALLOCATE(pool, state->between[k - 1], lattice_size(&steps[k].fine));
    }
    *transfer = (Transfer){.state = state, .gather = gather, .spread = spread};
    return CAIRN_OK;
}
