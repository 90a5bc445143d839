/* Moving vectors between a level and the next coarser one. */
#ifndef CAIRN_LINALG_TRANSFER_H
#define CAIRN_LINALG_TRANSFER_H

#include "core/threads.h"
#include "linalg/csr.h"

/* A transfer that can go some whole lines of a grid at a time, beside a sweep. Its functions take
 * the state of the whole. */
typedef struct {
    Index length; /* of a line */
    Index reach;  /* in lines, from a row to its parents */
    /* Returns the vector of zeros to which `gather` is to add; `end_gather` then fills `coarse`. */
    double *(*begin_gather)(void *state, double *coarse);
    /* `values` starts at the first of the rows. */
    void (*gather)(void *state, Range rows, const double *values, double *sums);
    void (*end_gather)(void *state, double *coarse);
    /* Returns the vector that `spread` is to take. */
    const double *(*begin_spread)(void *state, const double *coarse);
    void (*spread)(void *state, Range rows, const double *values, double *fine);
} LineTransfer;

typedef struct {
    void *state;
    /* coarse = P' fine */
    void (*gather)(void *state, const double *fine, double *coarse);
    /* fine += P coarse */
    void (*spread)(void *state, const double *coarse, double *fine);
    size_t bytes;              /* that either of them reads, besides the vectors */
    const LineTransfer *lines; /* optional */
} Transfer;

/* Borrows the arrays of P'. */
Status transfer_from_csr(Pool *pool, const Csr *restriction, Transfer *transfer, Error *error);

/* Copies a P whose rows are means of two entries. Leaves the transfer all zero for any other. */
Status transfer_from_pairs(Pool *pool, const Csr *prolongation, Transfer *transfer, Error *error);

#endif
