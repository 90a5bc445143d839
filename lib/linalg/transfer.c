#include "linalg/transfer.h"

typedef struct {
    Csr prolongation;
    Csr restriction;
} MatrixTransfer;

static void gather(void *state, const double *fine, double *coarse) {
    csr_multiply(&((const MatrixTransfer *)state)->restriction, fine, coarse);
}

static void spread(void *state, const double *coarse, double *fine) {
    csr_multiply_add(&((const MatrixTransfer *)state)->prolongation, coarse, fine);
}

/* The rows of the transpose are long, which is faster; but threads would collide in them. */
static void spread_by_columns(void *state, const double *coarse, double *fine) {
    const Csr restriction = ((const MatrixTransfer *)state)->restriction;
    for (Index j = 0; j < restriction.rows; j++) {
        const double value = coarse[j];
        const Offset end = restriction.row_start[j + 1];
#pragma GCC unroll 4
        for (Offset k = restriction.row_start[j]; k < end; k++) {
            fine[restriction.column[k]] += value * restriction.value[k];
        }
    }
}

Status transfer_from_csr(Pool *pool, const Csr *prolongation, const Csr *restriction,
                         Transfer *transfer, Error *error) {
    MatrixTransfer *matrices = NULL;
    ALLOCATE(pool, matrices, 1);
    *matrices = (MatrixTransfer){prolongation != NULL ? *prolongation : (Csr){0}, *restriction};
    const size_t bytes = (size_t)csr_entries(restriction) * (sizeof(Index) + sizeof(double));
    *transfer =
        (Transfer){matrices, gather, prolongation != NULL ? spread : spread_by_columns, bytes};
    return CAIRN_OK;
}
