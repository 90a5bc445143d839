/* A matrix from a structured grid, with no column indices. Its rows are cut into short stretches,
 * within each of which the entries lie on a few diagonals. The storages "stencil" and "runs" differ
 * only in which of those diagonals share their memory. */
#ifndef CAIRN_LINALG_KERNELS_STENCIL_H
#define CAIRN_LINALG_KERNELS_STENCIL_H

#include "linalg/kernels/kernel.h"

#include <stdlib.h>

enum { MAX_FAR_BANDS = 13, STRETCH_ROWS = 256, AHEAD = 256 /* rows, of a prefetch */ };

/* The diagonals below the main one, or those above it. */
typedef struct {
    const double *next; /* the neighbouring one, along which a sweep carries its last value */
    int far_count;
    Offset offset[MAX_FAR_BANDS]; /* of the others: column minus row, the nearest first */
    const double *far[MAX_FAR_BANDS];
} Bands;

typedef struct {
    const double *diagonal; /* positive */
    const double *inverse;  /* of the diagonal */
    Bands lower;
    Bands upper;
    bool is_uniform; /* all rows are alike, but for the first and the last */
} Weights;

/* The largest distance of one of these bands from the main diagonal. */
static inline Offset reach_of(const Bands *bands) {
    return bands->far_count > 0 ? llabs(bands->offset[bands->far_count - 1]) : 1;
}

/* Two vectors that the caller will need soon. A loop fetches entry i of each while it works on row
 * i, so that the memory is busy beside the arithmetic. */
typedef struct {
    const double *first;
    const double *second;
} Coming;

/* As the functions at the end, for `rows` rows, no fewer than the lanes, at which the vectors
 * start. Their weights begin at `place`, and all the neighbours that the bands name exist. */
typedef struct {
    int lanes;
    double (*forward)(const Weights *weights, Offset place, Offset rows, const double *b,
                      double *x);
    void (*residual)(const Weights *weights, Offset place, Offset rows, const double *x, double *r,
                     Coming coming);
    void (*backward)(const Weights *weights, Offset place, Offset rows, const double *b, double *x);
    double (*multiply)(const Weights *weights, Offset place, Offset rows, const double *x,
                       double *y, Coming coming);
} StencilLoops;

const StencilLoops *stencil_loops_narrow(void);

/* NULL if the processor cannot run them. */
const StencilLoops *stencil_loops_wide(void);

/* Row i has its entries at place i - origin of each diagonal. */
typedef struct {
    Range rows;
    Index origin;
    const Weights *weights;
    Range inner; /* set by stencil_finish: the rows that suit the loops */
} Stretch;

typedef struct Stencil {
    Index size;
    Index count;
    Stretch *stretches;
    Index *stretch_of; /* every STRETCH_ROWS-th row */
    Offset reach;      /* the largest distance of an entry from the main diagonal */
    const StencilLoops *loops;
} Stencil;

/* Makes a kernel of a stencil whose first three fields are set. `pool` must own just that. */
Status stencil_finish(Pool *pool, Stencil stencil, const char *storage, Kernel *kernel,
                      Error *error);

/* Whether these rows are those `shift` rows earlier, moved along. */
bool csr_rows_repeat(const Csr *matrix, Range rows, Index shift);

/* Whether the storage knows that without looking. */
bool stencil_shares_weights(const Stencil *stencil, Range rows, Index shift);

/* The following work on some rows of whole vectors, so that a caller can use each result while it
 * is cached. */

/* x = D^-1 (b - L x), in ascending order. Returns these rows' share of x . D x. */
double stencil_sweep_forward(const Stencil *stencil, Range rows, const double *b, double *x);

/* -U x, the residual of that sweep once it has passed these rows by `reach`. r[0] takes the first
 * of them. */
void stencil_residual(const Stencil *stencil, Range rows, const double *x, double *r,
                      Coming coming);

/* x = D^-1 (b - L x - U x), in descending order. */
void stencil_sweep_backward(const Stencil *stencil, Range rows, const double *b, double *x);

/* A x, likewise from y[0] on. Returns these rows' share of x . A x. */
double stencil_multiply(const Stencil *stencil, Range rows, const double *x, double *y,
                        Coming coming);

/* The same for rows that are met in ascending order, with y a whole vector. */
double stencil_multiply_onward(const Stencil *stencil, Range rows, const double *x, double *y);

#endif
