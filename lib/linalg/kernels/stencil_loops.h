/* The loops over a stencil, for a source that has defined LANES, the rows that a vector holds, and
 * LOOP, the attributes of its functions.
 *
 * In a sweep each row depends on the one before: x_i = t_i + c_i x_(i-1). A prefix scan composes
 * those maps within a vector first, so that only one step has to wait for the previous vector. */
#ifndef CAIRN_LINALG_KERNELS_STENCIL_LOOPS_H
#define CAIRN_LINALG_KERNELS_STENCIL_LOOPS_H

#include "linalg/kernels/stencil.h"

/* A transfer or a step of CG may run some lines ahead of a sweep, which therefore looks far, and
 * fills the second cache only. */
enum { FAR_AHEAD = 1280, SECOND_CACHE = 2 };

typedef double Vector __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));
typedef int64_t Lanes __attribute__((vector_size(sizeof(Vector))));

/* Picks lanes by their numbers. */
#ifdef __clang__
#define PICK(a, ...) __builtin_shufflevector(a, a, __VA_ARGS__)
#else
#define PICK(a, ...) __builtin_shuffle(a, (Lanes){__VA_ARGS__})
#endif

#if LANES == 4
#define EACH_LANE(f, n) f(0, n), f(1, n), f(2, n), f(3, n)
#else
#define EACH_LANE(f, n) f(0, n), f(1, n), f(2, n), f(3, n), f(4, n), f(5, n), f(6, n), f(7, n)
#endif

/* In each group of 2 n lanes, those of one half name the nearest lane of the other half. */
#define FROM_BELOW(lane, n) ((lane) & (n) ? (lane) / (n) * (n)-1 : (lane))
#define FROM_ABOVE(lane, n) ((lane) & (n) ? (lane) : ((lane) / (n) + 1) * (n))
#define ACROSS(lane, n) ((lane) ^ (n))
#define ALWAYS(lane, n) (n)

/* Each lane that names another composes its map with that one's. */
#define SCAN_STEP(t, c, from, n)                                                                   \
    do {                                                                                           \
        const Lanes named = (Lanes){EACH_LANE(from, (n))} != lane_numbers;                         \
        (t) += blend(named, c, zeros) * PICK(t, EACH_LANE(from, (n)));                             \
        (c) = blend(named, (c)*PICK(c, EACH_LANE(from, (n))), c);                                  \
    } while (0)

#if LANES == 4
#define LAST_SCAN_STEP(t, c, from)
#else
#define LAST_SCAN_STEP(t, c, from) SCAN_STEP(t, c, from, 4)
#endif

#define AT(address) (*(const Vector *)(address))

static const Vector zeros = {EACH_LANE(ALWAYS, 0)};
static const Vector ones = {EACH_LANE(ALWAYS, 1)};
static const Lanes lane_numbers = {EACH_LANE(ACROSS, 0)};

SPECIALISED Vector blend(Lanes of_a, Vector a, Vector b) {
    return (Vector)(((Lanes)a & of_a) | ((Lanes)b & ~of_a));
}

/* The last `count` lanes of a, and the others of b. */
SPECIALISED Vector last_lanes(Offset count, Vector a, Vector b) {
    return blend(lane_numbers >= LANES - count, a, b);
}

SPECIALISED double sum_of_lanes(Vector vector) {
#if LANES == 8
    vector += PICK(vector, EACH_LANE(ACROSS, 4));
#endif
    vector += PICK(vector, EACH_LANE(ACROSS, 2));
    return vector[0] + vector[1];
}

/* The loops take the count of far bands as a constant, up to a limit; ANY reads it from the bands.
 */
enum { ANY = -1, MOST_FIXED = 3 };

/* The weights of one vector of rows. ANY count leaves the far ones where they are. */
typedef struct {
    Vector next;
    Vector far[MOST_FIXED];
    const Bands *bands;
    Offset place;
} Side;

typedef struct {
    Vector diagonal;
    Vector inverse;
    Side lower;
    Side upper;
} Rows;

SPECIALISED Side side_at(int count, const Bands *bands, Offset place) {
    Side side = {AT(bands->next + place), .bands = bands, .place = place};
    for (int k = 0; k < count; k++) {
        side.far[k] = AT(bands->far[k] + place);
    }
    return side;
}

/* The compiler loads only those that are used. */
SPECIALISED Rows rows_at(int count, const Weights *weights, Offset place) {
    return (Rows){AT(weights->diagonal + place), AT(weights->inverse + place),
                  side_at(count, &weights->lower, place), side_at(count, &weights->upper, place)};
}

/* sum - (the far bands times x) */
SPECIALISED Vector less_far(int count, const Side *side, const double *x, Vector sum) {
    for (int k = 0; k < (count == ANY ? side->bands->far_count : count); k++) {
        const Vector weight = count == ANY ? AT(side->bands->far[k] + side->place) : side->far[k];
        sum -= weight * AT(x + side->bands->offset[k]);
    }
    return sum;
}

SPECIALISED Vector forward_vector(int count, Rows rows, const double *b, const double *x,
                                  Vector before) {
    Vector t = less_far(count, &rows.lower, x, AT(b)) * rows.inverse;
    Vector c = -rows.lower.next * rows.inverse;
    SCAN_STEP(t, c, FROM_BELOW, 1);
    SCAN_STEP(t, c, FROM_BELOW, 2);
    LAST_SCAN_STEP(t, c, FROM_BELOW);
    return t + c * before;
}

SPECIALISED Vector residual_vector(int count, Rows rows, const double *x) {
    return less_far(count, &rows.upper, x, -rows.upper.next * AT(x + 1));
}

SPECIALISED Vector backward_vector(int count, Rows rows, const double *b, const double *x,
                                   Vector after) {
    Vector t = less_far(count, &rows.lower, x, AT(b) - rows.lower.next * AT(x - 1));
    t = less_far(count, &rows.upper, x, t) * rows.inverse;
    Vector c = -rows.upper.next * rows.inverse;
    SCAN_STEP(t, c, FROM_ABOVE, 1);
    SCAN_STEP(t, c, FROM_ABOVE, 2);
    LAST_SCAN_STEP(t, c, FROM_ABOVE);
    return t + c * after;
}

SPECIALISED Vector image_vector(int count, Rows rows, const double *x) {
    return rows.diagonal * AT(x) - less_far(count, &rows.lower, x, -rows.lower.next * AT(x - 1)) -
           residual_vector(count, rows, x);
}

SPECIALISED void fetch(Coming coming, Offset row) {
    __builtin_prefetch(coming.first + row, 0, SECOND_CACHE);
    __builtin_prefetch(coming.second + row, 0, SECOND_CACHE);
}

/* In the following, the last vector ends with the last row, and so may overlap the one before it.
 * Between the first and the last, `uniform` weights stay in registers, and so does half the scan.
 */

#define WEIGHTS_AT(i) rows_at(count, weights, place + (i))
#define INNER_WEIGHTS_AT(i) (uniform ? inner : WEIGHTS_AT(i))

SPECIALISED double forward_rows(int count, bool uniform, const Weights *weights, Offset place,
                                Offset rows, const double *b, double *x) {
    const Offset last = rows - LANES;
    const Rows inner = WEIGHTS_AT(uniform ? 1 : 0);
    Vector swept = forward_vector(count, WEIGHTS_AT(0), b, x, ones * x[-1]);
    Vector energies = WEIGHTS_AT(0).diagonal * swept * swept;
    *(Vector *)x = swept;
    Offset i = LANES;
    for (; i < last; i += LANES) {
        __builtin_prefetch(b + i + FAR_AHEAD, 0, SECOND_CACHE);
        __builtin_prefetch(x + i + FAR_AHEAD, 0, SECOND_CACHE);
        const Vector before = PICK(swept, EACH_LANE(ALWAYS, LANES - 1));
        swept = forward_vector(count, INNER_WEIGHTS_AT(i), b + i, x + i, before);
        energies += INNER_WEIGHTS_AT(i).diagonal * swept * swept;
        *(Vector *)(x + i) = swept;
    }
    swept = forward_vector(count, WEIGHTS_AT(last), b + last, x + last, ones * x[last - 1]);
    energies += last_lanes(rows - i, WEIGHTS_AT(last).diagonal * swept * swept, zeros);
    *(Vector *)(x + last) = swept;
    return sum_of_lanes(energies);
}

SPECIALISED void residual_rows(int count, bool uniform, const Weights *weights, Offset place,
                               Offset rows, const double *x, double *r, Coming coming) {
    const Offset last = rows - LANES;
    const Rows inner = WEIGHTS_AT(uniform ? 1 : 0);
    *(Vector *)r = residual_vector(count, WEIGHTS_AT(0), x);
    for (Offset i = LANES; i < last; i += LANES) {
        fetch(coming, i);
        *(Vector *)(r + i) = residual_vector(count, INNER_WEIGHTS_AT(i), x + i);
    }
    *(Vector *)(r + last) = residual_vector(count, WEIGHTS_AT(last), x + last);
}

SPECIALISED void backward_rows(int count, bool uniform, const Weights *weights, Offset place,
                               Offset rows, const double *b, double *x) {
    const Offset last = rows - LANES;
    const Offset rest = (rows - 1) / LANES * LANES;
    const Rows inner = WEIGHTS_AT(uniform ? 1 : 0);
    const Vector top = backward_vector(count, WEIGHTS_AT(last), b + last, x + last, ones * x[rows]);
    *(Vector *)(x + last) = last_lanes(rows - rest, top, AT(x + last));
    Vector after = ones * x[rest];
    const double *const coming = x - reach_of(&weights->lower) - FAR_AHEAD;
    for (Offset i = rest - LANES; i > 0; i -= LANES) {
        __builtin_prefetch(b + i - AHEAD);
        __builtin_prefetch(coming + i, 0, SECOND_CACHE);
        const Vector swept = backward_vector(count, INNER_WEIGHTS_AT(i), b + i, x + i, after);
        *(Vector *)(x + i) = swept;
        after = PICK(swept, EACH_LANE(ALWAYS, 0));
    }
    if (rest > 0) {
        *(Vector *)x = backward_vector(count, WEIGHTS_AT(0), b, x, after);
    }
}

SPECIALISED double multiply_rows(int count, bool uniform, const Weights *weights, Offset place,
                                 Offset rows, const double *x, double *y, Coming coming) {
    const Offset last = rows - LANES;
    const Rows inner = WEIGHTS_AT(uniform ? 1 : 0);
    Vector image = image_vector(count, WEIGHTS_AT(0), x);
    Vector energies = image * AT(x);
    *(Vector *)y = image;
    Offset i = LANES;
    for (; i < last; i += LANES) {
        fetch(coming, i);
        image = image_vector(count, INNER_WEIGHTS_AT(i), x + i);
        energies += image * AT(x + i);
        *(Vector *)(y + i) = image;
    }
    image = image_vector(count, WEIGHTS_AT(last), x + last);
    energies += last_lanes(rows - i, image * AT(x + last), zeros);
    *(Vector *)(y + last) = image;
    return sum_of_lanes(energies);
}

/* The 5-, 7- and 9-point stencils have loops of their own. */
static inline bool has_fixed_count(const Weights *weights) {
    const int count = weights->lower.far_count;
    return count == weights->upper.far_count && count > 0 && count <= MOST_FIXED;
}

#define WITH_COUNT(count, uniform, function, ...)                                                  \
    ((count) == 1   ? function(1, uniform, __VA_ARGS__)                                            \
     : (count) == 2 ? function(2, uniform, __VA_ARGS__)                                            \
                    : function(3, uniform, __VA_ARGS__))

#define DISPATCH(function, weights, place, rows, ...)                                              \
    (!has_fixed_count(weights) ? function(ANY, false, weights, place, rows, __VA_ARGS__)           \
     : (weights)->is_uniform && (rows) > 2 * LANES                                                 \
         ? WITH_COUNT((weights)->lower.far_count, true, function, weights, place, rows,            \
                      __VA_ARGS__)                                                                 \
         : WITH_COUNT((weights)->lower.far_count, false, function, weights, place, rows,           \
                      __VA_ARGS__))

LOOP static double forward(const Weights *weights, Offset place, Offset rows, const double *b,
                           double *x) {
    return DISPATCH(forward_rows, weights, place, rows, b, x);
}

LOOP static void residual(const Weights *weights, Offset place, Offset rows, const double *x,
                          double *r, Coming coming) {
    DISPATCH(residual_rows, weights, place, rows, x, r, coming);
}

LOOP static void backward(const Weights *weights, Offset place, Offset rows, const double *b,
                          double *x) {
    DISPATCH(backward_rows, weights, place, rows, b, x);
}

LOOP static double multiply(const Weights *weights, Offset place, Offset rows, const double *x,
                            double *y, Coming coming) {
    return DISPATCH(multiply_rows, weights, place, rows, x, y, coming);
}

#endif
