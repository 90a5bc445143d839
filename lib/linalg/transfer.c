#include "linalg/transfer.h"

/* Both P and its transpose are kept, so that neither direction scatters. */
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

Status transfer_from_csr(Pool *pool, const Csr *prolongation, const Csr *restriction,
                         Transfer *transfer, Error *error) {
    MatrixTransfer *matrices = NULL;
    ALLOCATE(pool, matrices, 1);
    *matrices = (MatrixTransfer){*prolongation, *restriction};
    const size_t bytes = (size_t)csr_entries(prolongation) * (sizeof(Index) + sizeof(double));
    *transfer = (Transfer){matrices, gather, spread, bytes};
    return CAIRN_OK;
}
