#include "linalg/transfer.h"

#include "linalg/restriction.h"

static void gather(void *state, const double *fine, double *coarse) {
    restriction_gather(state, 1, fine, coarse);
}

static void spread(void *state, const double *coarse, double *fine) {
    restriction_spread(state, 1, coarse, fine);
}

Status transfer_from_csr(Pool *pool, const Csr *restriction, Transfer *transfer, Error *error) {
    Restriction *state = NULL;
    ALLOCATE(pool, state, 1);
    const size_t bytes = (size_t)csr_entries(restriction) * (sizeof(Index) + sizeof(double));
    *transfer = (Transfer){state, gather, spread, .bytes = bytes};
    return restriction_create(pool, restriction, state, error);
}
