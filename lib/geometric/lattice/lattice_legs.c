/* The transfers follow the sweeps as a wavefront, a few lines at a time, so that the residual never
 * leaves the cache and the iterate passes through it once in each leg.
 *
 * Each thread has a slab of lines. The first lines of every slab but the first are its seam, which
 * is swept last on the way down and first on the way up; as in linalg/packed.h, the whole is an
 * exact Gauss-Seidel sweep in that order. The seam and the lines that touch it form a joint. */
#include "geometric/lattice/lattice_legs.h"

#include <string.h>

enum {
    BATCH_ROWS = 512,
    THINNEST_SLAB = 5 /* gaps, of which three are joint; two joints then share no parent */
};

/* All in lines. */
typedef struct {
    Range seam;
    Range joint;
    Range body;  /* the slab less its seam */
    Range inner; /* the body less the joints */
} Slab;

typedef struct {
    const Stencil *stencil;
    const LatticeTransfer *transfer;
    Index length; /* of a line */
    Index batch;  /* lines taken at a time */
    Index gap; /* no line is further than this from one that it couples with, or from its parent */
    int parts;
    Slab slabs[MAX_THREADS];
} LatticeLegs;

static Range rows_of(const LatticeLegs *legs, Range lines) {
    return (Range){lines.begin * legs->length, lines.end * legs->length};
}

static void body_down(const LatticeLegs *legs, const Slab *slab, const double *b, double *x,
                      double *work, double *sums) {
    const Range seam = rows_of(legs, slab->seam);
    memset(x + seam.begin, 0, (size_t)(seam.end - seam.begin) * sizeof *x);
    double *const residual = work + seam.end;
    Index behind = slab->inner.begin;
    for (Index line = slab->body.begin; line < slab->body.end; line += legs->batch) {
        const Index swept = MIN(line + legs->batch, slab->body.end);
        stencil_sweep_forward(legs->stencil, rows_of(legs, (Range){line, swept}), b, x);
        const Range ready = {behind, swept < slab->body.end ? swept - legs->gap : slab->inner.end};
        if (ready.begin < ready.end) {
            stencil_residual(legs->stencil, rows_of(legs, ready), x, residual);
            lattice_gather_lines(legs->transfer, ready, residual, sums);
            behind = ready.end;
        }
    }
}

static void joint_down(const LatticeLegs *legs, const Slab *slab, const double *b, double *x,
                       double *work, double *sums) {
    const Range seam = rows_of(legs, slab->seam);
    stencil_residual(legs->stencil, seam, x, work + seam.begin);
    for (Index i = seam.begin; i < seam.end; i++) {
        work[i] += b[i];
    }
    stencil_sweep_forward(legs->stencil, seam, work, x);
    const Range joint = rows_of(legs, slab->joint);
    stencil_multiply(legs->stencil, joint, x, work + joint.begin);
    for (Index i = joint.begin; i < joint.end; i++) {
        work[i] = b[i] - work[i];
    }
    lattice_gather_lines(legs->transfer, slab->joint, work + joint.begin, sums);
}

static void down(void *state, const double *b, double *x, double *work, double *coarse_b) {
    const LatticeLegs *const legs = state;
    double *const sums = lattice_begin_gather(legs->transfer, coarse_b);
    FOR_EACH_PART (part, legs->parts) {
        body_down(legs, &legs->slabs[part], b, x, work, sums);
    }
    if (legs->parts > 1) {
        FOR_EACH_PART (part, legs->parts) {
            joint_down(legs, &legs->slabs[part], b, x, work, sums);
        }
    }
    lattice_end_gather(legs->transfer, coarse_b);
}

static double body_up(const LatticeLegs *legs, const Slab *slab, const double *b,
                      const double *correction, double *x) {
    double product = 0;
    Index ahead = slab->inner.end;
    for (Index line = slab->body.end; line > slab->body.begin; line -= legs->batch) {
        const Range lines = {MAX(line - legs->batch, slab->body.begin), line};
        const Range needed = {MAX(lines.begin - legs->gap, slab->inner.begin), ahead};
        lattice_spread_lines(legs->transfer, needed, correction, x);
        ahead = MIN(ahead, needed.begin);
        product += stencil_sweep_backward(legs->stencil, rows_of(legs, lines), b, x);
    }
    return product;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of all legs. */
static double up(void *state, const double *b, const double *coarse_x, double *x, double *work) {
    (void)work;
    const LatticeLegs *const legs = state;
    const double *const correction = lattice_begin_spread(legs->transfer, coarse_x);
    double partial[MAX_THREADS] = {0};
    if (legs->parts > 1) {
        FOR_EACH_PART (part, legs->parts) {
            const Slab *const slab = &legs->slabs[part];
            lattice_spread_lines(legs->transfer, slab->joint, correction, x);
            partial[part] = stencil_sweep_backward(legs->stencil, rows_of(legs, slab->seam), b, x);
        }
    }
    FOR_EACH_PART (part, legs->parts) {
        partial[part] += body_up(legs, &legs->slabs[part], b, correction, x);
    }
    return sum_of_parts(partial, legs->parts);
}

static double multiply_dot(void *state, const double *x, double *y) {
    const LatticeLegs *const legs = state;
    double partial[MAX_THREADS];
    FOR_EACH_PART (part, legs->parts) {
        const Slab *const slab = &legs->slabs[part];
        const Range rows = rows_of(legs, (Range){slab->seam.begin, slab->body.end});
        partial[part] = stencil_multiply(legs->stencil, rows, x, y + rows.begin);
    }
    return sum_of_parts(partial, legs->parts);
}

static void multiply(void *state, const double *x, double *y) {
    multiply_dot(state, x, y);
}

Smoother lattice_legs_smoother(const Legs *legs) {
    const Index size = ((const LatticeLegs *)legs->state)->stencil->size;
    return (Smoother){.product = {size, legs->state, multiply, .apply_dot = multiply_dot},
                      .storage = legs->storage,
                      .bytes = legs->bytes};
}

static Slab cut_slab(Index lines, Index gap, int parts, int part) {
    const Range all = part_range(lines, parts, part);
    const Index before = part > 0 ? gap : 0;
    const Index after = part + 1 < parts ? gap : 0;
    return (Slab){.seam = {all.begin, all.begin + before},
                  .joint = {all.begin - before, all.begin + 2 * before},
                  .body = {all.begin + before, all.end},
                  .inner = {all.begin + 2 * before, all.end - after}};
}

Status lattice_legs_create(Pool *pool, const Kernel *kernel, const LatticeTransfer *transfer,
                           Legs *legs, Error *error) {
    *legs = (Legs){0};
    const Stencil *const stencil = kernel->state;
    const Lattice *const lattice = &transfer->steps[0].fine;
    const Index length = lattice->axes[0].count;
    const Index to_diagonal = lattice->axes[2].count > 1 ? lattice->axes[1].count + 1 : 1;
    const Index gap = MAX(to_diagonal, (Index)((stencil->reach - 1) / length + 1));
    const int parts = parts_for(stencil->size);
    if (parts > 1 && lattice_lines(lattice) / parts / THINNEST_SLAB < gap) {
        return CAIRN_OK;
    }
    LatticeLegs *state = NULL;
    ALLOCATE(pool, state, 1);
    *state =
        (LatticeLegs){stencil, transfer, length, MAX(1, BATCH_ROWS / length), gap, .parts = parts};
    for (int part = 0; part < parts; part++) {
        state->slabs[part] = cut_slab(lattice_lines(lattice), gap, parts, part);
    }
    *legs = (Legs){state, down, up, kernel->storage, kernel->bytes};
    return CAIRN_OK;
}
