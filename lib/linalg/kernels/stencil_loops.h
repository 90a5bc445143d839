/* The loops over a stencil, for a source that has defined LANES, the rows that a vector holds, and
 * LOOP, the attributes of its functions.
 *
 * In a sweep each row depends on the one before: x_i = t_i + c_i x_(i-1). A prefix scan composes
 * those maps within a vector first, so that only one step has to wait for the previous vector. */
#ifndef CAIRN_LINALG_KERNELS_STENCIL_LOOPS_H
#define CAIRN_LINALG_KERNELS_STENCIL_LOOPS_H

#include "linalg/kernels/stencil.h"

/* Vectors are fetched so many rows early. A transfer may run some lines ahead of a backward sweep,
 * which therefore looks further, and fills the second cache only. */
enum { AHEAD = 256, FAR_AHEAD = 1280, SECOND_CACHE = 2 };

typedef double Vector __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));
typedef int64_t Lanes __attribute__((vector_size(sizeof(Vector))));

/* Picks by number from the lanes of `a` followed by those of `b`. */
#ifdef __clang__
#define PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PICK(a, b, ...) __builtin_shuffle(a, b, (Lanes){__VA_ARGS__})
#endif

#if LANES == 4
#define EACH_LANE(f, n) f(0, n), f(1, n), f(2, n), f(3, n)
#else
#define EACH_LANE(f, n) f(0, n), f(1, n), f(2, n), f(3, n), f(4, n), f(5, n), f(6, n), f(7, n)
#endif

/* In each group of 2 n lanes, one half picks the nearest lane of the other half from `b`. */
#define FROM_BELOW(lane, n) ((lane) & (n) ? LANES + (lane) / (n) * (n)-1 : (lane))
#define FROM_ABOVE(lane, n) ((lane) & (n) ? (lane) : LANES + ((lane) / (n) + 1) * (n))
#define ACROSS(lane, n) ((lane) ^ (n))
#define ALWAYS(lane, n) (n)

#define SCAN_STEP(t, c, from, n)                                                                   \
    ((t) += (c)*PICK(zeros, t, EACH_LANE(from, (n))), (c) *= PICK(ones, c, EACH_LANE(from, (n))))

#if LANES == 4
#define SCAN(t, c, from) (SCAN_STEP(t, c, from, 1), SCAN_STEP(t, c, from, 2))
#else
#define SCAN(t, c, from)                                                                           \
    (SCAN_STEP(t, c, from, 1), SCAN_STEP(t, c, from, 2), SCAN_STEP(t, c, from, 4))
#endif

#define AT(address) (*(const Vector *)(address))

static const Vector zeros = {EACH_LANE(ALWAYS, 0)};
static const Vector ones = {EACH_LANE(ALWAYS, 1)};

/* The last `count` lanes of a, and the others of b. */
SPECIALISED Vector last_lanes(Offset count, Vector a, Vector b) {
    const Lanes of_a = (Lanes){EACH_LANE(ACROSS, 0)} >= LANES - count;
    return (Vector)(((Lanes)a & of_a) | ((Lanes)b & ~of_a));
}

SPECIALISED double sum_of_lanes(Vector vector) {
#if LANES == 8
    vector += PICK(vector, vector, EACH_LANE(ACROSS, 4));
#endif
    vector += PICK(vector, vector, EACH_LANE(ACROSS, 2));
    return vector[0] + vector[1];
}

/* The loops take the count of far bands as a constant; ANY reads it from the bands. */
enum { ANY = -1 };

/* Has loops of their own for the 5-, 7- and 9-point stencils. */
#define WITH_COUNT(count, function, ...)                                                           \
    ((count) == 1   ? function(1, __VA_ARGS__)                                                     \
     : (count) == 2 ? function(2, __VA_ARGS__)                                                     \
     : (count) == 3 ? function(3, __VA_ARGS__)                                                     \
                    : function(ANY, __VA_ARGS__))

static inline int common_count(const Weights *weights) {
    return weights->lower.far_count == weights->upper.far_count ? weights->lower.far_count : ANY;
}

/* sum - (the far bands times x), in the vector of rows from i on. */
SPECIALISED Vector less_far(int count, const Bands *bands, Offset place, Offset i, const double *x,
                            Vector sum) {
    for (int k = 0; k < (count == ANY ? bands->far_count : count); k++) {
        sum -= AT(bands->far[k] + place + i) * AT(x + bands->offset[k] + i);
    }
    return sum;
}

/* In the following, the weights of row 0 are at `place`, and there are at least LANES rows. The
 * rows that fill no vector share one with some that another vector has too. */

SPECIALISED Vector forward_vector(int count, const Weights *weights, Offset place, Offset i,
                                  const double *b, const double *x, Vector before) {
    const Vector inverse = AT(weights->inverse + place + i);
    Vector t = less_far(count, &weights->lower, place, i, x, AT(b + i)) * inverse;
    Vector c = -AT(weights->lower.next + place + i) * inverse;
    SCAN(t, c, FROM_BELOW);
    return t + c * before;
}

SPECIALISED void forward_rows(int count, const Weights *weights, Offset place, Offset rows,
                              const double *b, double *x) {
    Vector before = ones * x[-1];
    for (Offset i = 0; i + LANES <= rows; i += LANES) {
        __builtin_prefetch(b + i + AHEAD);
        __builtin_prefetch(x + i + AHEAD);
        const Vector swept = forward_vector(count, weights, place, i, b, x, before);
        *(Vector *)(x + i) = swept;
        before = PICK(swept, swept, EACH_LANE(ALWAYS, LANES - 1));
    }
    if (rows % LANES != 0) {
        const Offset i = rows - LANES;
        *(Vector *)(x + i) = forward_vector(count, weights, place, i, b, x, ones * x[i - 1]);
    }
}

LOOP static void forward(const Weights *weights, Offset place, Offset rows, const double *b,
                         double *x) {
    WITH_COUNT(weights->lower.far_count, forward_rows, weights, place, rows, b, x);
}

SPECIALISED Vector residual_vector(int count, const Bands *upper, Offset place, Offset i,
                                   const double *x) {
    return less_far(count, upper, place, i, x, -AT(upper->next + place + i) * AT(x + i + 1));
}

SPECIALISED void residual_rows(int count, const Bands *upper, Offset place, Offset rows,
                               const double *x, double *r) {
    for (Offset i = 0; i + LANES < rows; i += LANES) {
        __builtin_prefetch(r + i + AHEAD);
        *(Vector *)(r + i) = residual_vector(count, upper, place, i, x);
    }
    *(Vector *)(r + rows - LANES) = residual_vector(count, upper, place, rows - LANES, x);
}

LOOP static void residual(const Weights *weights, Offset place, Offset rows, const double *x,
                          double *r) {
    WITH_COUNT(weights->upper.far_count, residual_rows, &weights->upper, place, rows, x, r);
}

SPECIALISED Vector backward_vector(int count, const Weights *weights, Offset place, Offset i,
                                   const double *b, const double *x, Vector after) {
    const Vector inverse = AT(weights->inverse + place + i);
    Vector t = AT(b + i) - AT(weights->lower.next + place + i) * AT(x + i - 1);
    t = less_far(count, &weights->lower, place, i, x, t);
    t = less_far(count, &weights->upper, place, i, x, t) * inverse;
    Vector c = -AT(weights->upper.next + place + i) * inverse;
    SCAN(t, c, FROM_ABOVE);
    return t + c * after;
}

SPECIALISED double backward_rows(int count, const Weights *weights, Offset place, Offset rows,
                                 const double *b, double *x) {
    const Offset top = rows - LANES;
    const Vector swept_top = backward_vector(count, weights, place, top, b, x, ones * x[rows]);
    const Offset rest = (rows - 1) / LANES * LANES;
    Vector products = last_lanes(rows - rest, swept_top * AT(b + top), zeros);
    *(Vector *)(x + top) = last_lanes(rows - rest, swept_top, AT(x + top));
    Vector after = ones * x[rest];
    const double *const coming = x - reach_of(&weights->lower) - FAR_AHEAD;
    for (Offset i = rest - LANES; i >= 0; i -= LANES) {
        __builtin_prefetch(b + i - AHEAD);
        __builtin_prefetch(coming + i, 0, SECOND_CACHE);
        const Vector swept = backward_vector(count, weights, place, i, b, x, after);
        products += swept * AT(b + i);
        *(Vector *)(x + i) = swept;
        after = PICK(swept, swept, EACH_LANE(ALWAYS, 0));
    }
    return sum_of_lanes(products);
}

LOOP static double backward(const Weights *weights, Offset place, Offset rows, const double *b,
                            double *x) {
    return WITH_COUNT(common_count(weights), backward_rows, weights, place, rows, b, x);
}

SPECIALISED Vector image_vector(int count, const Weights *weights, Offset place, Offset i,
                                const double *x) {
    const Vector lower = -AT(weights->lower.next + place + i) * AT(x + i - 1);
    return AT(weights->diagonal + place + i) * AT(x + i) -
           less_far(count, &weights->lower, place, i, x, lower) -
           residual_vector(count, &weights->upper, place, i, x);
}

SPECIALISED double multiply_rows(int count, const Weights *weights, Offset place, Offset rows,
                                 const double *x, double *y) {
    const double *const coming = x + reach_of(&weights->upper) + AHEAD;
    Vector energies = zeros;
    Offset i = 0;
    for (; i + LANES < rows; i += LANES) {
        __builtin_prefetch(coming + i);
        __builtin_prefetch(y + i + AHEAD);
        const Vector image = image_vector(count, weights, place, i, x);
        energies += image * AT(x + i);
        *(Vector *)(y + i) = image;
    }
    const Vector image = image_vector(count, weights, place, rows - LANES, x);
    energies += last_lanes(rows - i, image * AT(x + rows - LANES), zeros);
    *(Vector *)(y + rows - LANES) = image;
    return sum_of_lanes(energies);
}

LOOP static double multiply(const Weights *weights, Offset place, Offset rows, const double *x,
                            double *y) {
    return WITH_COUNT(common_count(weights), multiply_rows, weights, place, rows, x, y);
}

#endif
