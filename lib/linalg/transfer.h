/* Moving vectors between a level and the next coarser one. */
#ifndef CAIRN_LINALG_TRANSFER_H
#define CAIRN_LINALG_TRANSFER_H

#include "linalg/csr.h"

typedef struct {
    void *state;
    /* coarse = P' fine */
    void (*gather)(void *state, const double *fine, double *coarse);
    /* fine += P coarse */
    void (*spread)(void *state, const double *coarse, double *fine);
    size_t bytes; /* that either of them reads, besides the vectors */
} Transfer;

/* Borrows the arrays of P'. */
Status transfer_from_csr(Pool *pool, const Csr *restriction, Transfer *transfer, Error *error);

/* Copies a P whose rows are means of two entries. Leaves the transfer all zero for any other. */
Status transfer_from_pairs(Pool *pool, const Csr *prolongation, Transfer *transfer, Error *error);

#endif
