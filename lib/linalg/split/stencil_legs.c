/* Each thread has a slab of rows. The first rows of every slab but the first are its seam, which is
 * swept last on the way down and first on the way up; as in linalg/packed.h, the whole is an exact
 * Gauss-Seidel sweep in that order. The seam and the rows that touch it form a joint. */
#include "linalg/split/stencil_legs.h"

#include <string.h>

enum {
    BATCH_ROWS = 512,
    THINNEST_SLAB = 5 /* gaps, of which three are joint; two joints then share no parent */
};

typedef struct {
    Range seam;
    Range joint;
    Range body;  /* the slab less its seam */
    Range inner; /* the body less the joints */
} Slab;

typedef struct {
    const Stencil *stencil;
    Transfer transfer;
    Index batch; /* rows taken at a time */
    Index gap;   /* no row is further than this from one that it couples with, or from its parent */
    int parts;
    Slab slabs[MAX_THREADS];
} StencilLegs;

/* What the threads of one leg share. */
typedef struct {
    const StencilLegs *legs;
    const SplitVectors *vectors;
    const double *factor;     /* alpha or beta, or NULL */
    double *sums;             /* for a transfer by lines: what it gathers into, */
    const double *correction; /* and what it spreads */
} Leg;

/* x += alpha p and r -= alpha A p. Returns these rows' share of r . r. */
VECTORISED static double take_step(const Leg *leg, Range rows) {
    const SplitVectors v = *leg->vectors;
    double square = 0;
    if (leg->factor == NULL) {
#pragma omp simd reduction(+ : square)
        for (Index i = rows.begin; i < rows.end; i++) {
            square += v.b[i] * v.b[i];
        }
        return square;
    }
    const double alpha = *leg->factor;
#pragma omp simd reduction(+ : square)
    for (Index i = rows.begin; i < rows.end; i++) {
        v.r[i] -= alpha * v.image[i];
        square += v.r[i] * v.r[i];
    }
    if (v.x != NULL) {
#pragma omp simd
        for (Index i = rows.begin; i < rows.end; i++) {
            v.x[i] += alpha * v.p[i];
        }
    }
    return square;
}

/* A transfer by lines takes the residual at once, so that one piece of `held` serves for all. */
static void pass_residual(const Leg *leg, const Slab *slab, Range rows) {
    const Transfer *const transfer = &leg->legs->transfer;
    const SplitVectors *const v = leg->vectors;
    double *const residual = v->held + (transfer->lines != NULL ? slab->inner.begin : rows.begin);
    const Offset to_next_step = leg->legs->gap + leg->legs->batch;
    const Coming coming = v->x != NULL && leg->factor != NULL
                              ? (Coming){v->p + to_next_step, v->x + to_next_step}
                              : (Coming){v->swept, v->swept};
    stencil_residual(leg->legs->stencil, rows, v->swept, residual, coming);
    if (transfer->lines != NULL) {
        transfer->lines->gather(transfer->state, rows, residual, leg->sums);
    }
}

static void body_down(const Leg *leg, const Slab *slab, double *square, double *energy) {
    const StencilLegs *const legs = leg->legs;
    const SplitVectors *const v = leg->vectors;
    *square = take_step(leg, slab->seam);
    *energy = 0;
    memset(v->swept + slab->seam.begin, 0,
           (size_t)(slab->seam.end - slab->seam.begin) * sizeof *v->swept);
    Index behind = slab->inner.begin;
    for (Range rows = {0, slab->body.begin}; rows.end < slab->body.end;) {
        rows = (Range){rows.end, rows.end + MIN(legs->batch, slab->body.end - rows.end)};
        *square += take_step(leg, rows);
        *energy += stencil_sweep_forward(legs->stencil, rows, v->b, v->swept);
        const Index ready = rows.end < slab->body.end ? rows.end - legs->gap : slab->inner.end;
        if (behind < ready) {
            pass_residual(leg, slab, (Range){behind, ready});
            behind = ready;
        }
    }
}

/* Returns the seam's share of the energy. */
static double joint_down(const Leg *leg, const Slab *slab) {
    const Stencil *const stencil = leg->legs->stencil;
    const Transfer *const transfer = &leg->legs->transfer;
    const SplitVectors *const v = leg->vectors;
    stencil_residual(stencil, slab->seam, v->swept, v->held + slab->seam.begin,
                     (Coming){v->b, v->held});
    for (Index i = slab->seam.begin; i < slab->seam.end; i++) {
        v->held[i] += v->b[i];
    }
    const double energy = stencil_sweep_forward(stencil, slab->seam, v->held, v->swept);
    stencil_multiply_onward(stencil, slab->joint, v->swept, v->held);
    for (Index i = slab->joint.begin; i < slab->joint.end; i++) {
        v->held[i] = v->b[i] - v->held[i];
    }
    if (transfer->lines != NULL) {
        transfer->lines->gather(transfer->state, slab->joint, v->held + slab->joint.begin,
                                leg->sums);
    }
    return energy;
}

static void down(void *state, const SplitVectors *vectors, const double *alpha, SplitSums *sums) {
    const StencilLegs *const legs = state;
    const Transfer *const transfer = &legs->transfer;
    Leg leg = {legs, vectors, .factor = alpha};
    if (transfer->lines != NULL) {
        leg.sums = transfer->lines->begin_gather(transfer->state, vectors->coarse_r);
    }
    double square[MAX_THREADS];
    double energy[MAX_THREADS];
    FOR_EACH_PART (part, legs->parts) {
        body_down(&leg, &legs->slabs[part], &square[part], &energy[part]);
    }
    if (legs->parts > 1) {
        FOR_EACH_PART (part, legs->parts) {
            energy[part] += joint_down(&leg, &legs->slabs[part]);
        }
    }
    if (transfer->lines != NULL) {
        transfer->lines->end_gather(transfer->state, vectors->coarse_r);
    } else {
        transfer->gather(transfer->state, vectors->held, vectors->coarse_r);
    }
    sums->square[0] = sum_of_parts(square, legs->parts);
    sums->energy[0] = sum_of_parts(energy, legs->parts);
}

static void add_correction(const Leg *leg, Range rows) {
    const Transfer *const transfer = &leg->legs->transfer;
    if (transfer->lines != NULL && rows.begin < rows.end) {
        transfer->lines->spread(transfer->state, rows, leg->correction, leg->vectors->swept);
    }
}

/* Sweeps back, which leaves z = B r in `swept`, and sets p = z + beta p. */
VECTORISED static void turn(const Leg *leg, Range rows) {
    const SplitVectors v = *leg->vectors;
    stencil_sweep_backward(leg->legs->stencil, rows, v.b, v.swept);
    if (leg->factor != NULL) {
        const double beta = *leg->factor;
#pragma omp simd
        for (Index i = rows.begin; i < rows.end; i++) {
            v.p[i] = v.swept[i] + beta * v.p[i];
        }
    } else if (v.p != v.swept) {
        memcpy(v.p + rows.begin, v.swept + rows.begin,
               (size_t)(rows.end - rows.begin) * sizeof *v.p);
    }
}

/* Returns these rows' share of the curvature. */
static double find_image(const Leg *leg, Range rows) {
    const SplitVectors *const v = leg->vectors;
    if (v->image == NULL) {
        return 0;
    }
    const Coming coming = {v->p - leg->legs->gap - leg->legs->batch, v->image - leg->legs->batch};
    return stencil_multiply(leg->legs->stencil, rows, v->p, v->image + rows.begin, coming);
}

/* The image follows so far behind that the sweep needs those rows of `swept` no more. */
static double body_up(const Leg *leg, const Slab *slab) {
    const StencilLegs *const legs = leg->legs;
    double curvature = 0;
    Index ahead = slab->inner.end;
    Index behind = slab->inner.end;
    for (Range rows = {slab->body.end, 0}; rows.begin > slab->body.begin;) {
        rows = (Range){MAX(rows.begin - legs->batch, slab->body.begin), rows.begin};
        const Index needed = MIN(ahead, MAX(rows.begin - legs->gap, slab->inner.begin));
        add_correction(leg, (Range){needed, ahead});
        ahead = needed;
        turn(leg, rows);
        const Index ready = rows.begin > slab->body.begin
                                ? rows.begin + MIN(legs->gap, behind - rows.begin)
                                : slab->inner.begin;
        curvature += find_image(leg, (Range){ready, behind});
        behind = ready;
    }
    return curvature;
}

static void up(void *state, const SplitVectors *vectors, const double *beta, SplitSums *sums) {
    const StencilLegs *const legs = state;
    const Transfer *const transfer = &legs->transfer;
    Leg leg = {legs, vectors, .factor = beta};
    if (transfer->lines != NULL) {
        leg.correction = transfer->lines->begin_spread(transfer->state, vectors->coarse_x);
    } else {
        transfer->spread(transfer->state, vectors->coarse_x, vectors->swept);
    }
    if (legs->parts > 1) {
        FOR_EACH_PART (part, legs->parts) {
            add_correction(&leg, legs->slabs[part].joint);
            turn(&leg, legs->slabs[part].seam);
        }
    }
    double curvature[MAX_THREADS];
    FOR_EACH_PART (part, legs->parts) {
        curvature[part] = body_up(&leg, &legs->slabs[part]);
    }
    if (legs->parts > 1) {
        FOR_EACH_PART (part, legs->parts) {
            curvature[part] += find_image(&leg, legs->slabs[part].joint);
        }
    }
    sums->curvature[0] = sum_of_parts(curvature, legs->parts);
}

static double multiply_dot(void *state, const double *x, double *y) {
    const StencilLegs *const legs = state;
    double partial[MAX_THREADS];
    FOR_EACH_PART (part, legs->parts) {
        const Range rows = {legs->slabs[part].seam.begin, legs->slabs[part].body.end};
        partial[part] = stencil_multiply_onward(legs->stencil, rows, x, y);
    }
    return sum_of_parts(partial, legs->parts);
}

static void multiply(void *state, const double *x, double *y) {
    multiply_dot(state, x, y);
}

static Slab cut_slab(const StencilLegs *legs, Index line_length, int part) {
    const Range lines = part_range(legs->stencil->size / line_length, legs->parts, part);
    const Range all = {lines.begin * line_length, lines.end * line_length};
    const Index before = part > 0 ? legs->gap : 0;
    const Index after = part + 1 < legs->parts ? legs->gap : 0;
    return (Slab){.seam = {all.begin, all.begin + before},
                  .joint = {all.begin - before, all.begin + 2 * before},
                  .body = {all.begin + before, all.end},
                  .inner = {all.begin + 2 * before, all.end - after}};
}

Status stencil_legs_create(Pool *pool, const Stencil *stencil, const Transfer *transfer,
                           SplitLegs *legs, Operator *product, Error *error) {
    const LineTransfer *const lines = transfer->lines;
    const Index length = lines != NULL ? lines->length : 1;
    const Index gap =
        MAX(lines != NULL ? lines->reach : 1, (Index)(stencil->reach - 1) / length + 1);
    const Index most_parts = MAX(1, stencil->size / length / gap / THINNEST_SLAB);
    StencilLegs *state = NULL;
    ALLOCATE(pool, state, 1);
    *state = (StencilLegs){stencil, *transfer, MAX(1, BATCH_ROWS / length) * length, gap * length,
                           .parts = MIN(parts_for(stencil->size), most_parts)};
    for (int part = 0; part < state->parts; part++) {
        state->slabs[part] = cut_slab(state, length, part);
    }
    *legs = (SplitLegs){state, down, up, .multiplies = true};
    *product = (Operator){stencil->size, state, multiply, .apply_dot = multiply_dot};
    return CAIRN_OK;
}
