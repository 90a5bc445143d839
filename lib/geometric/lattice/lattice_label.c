#include "geometric/lattice/lattice_label.h"

#include "linalg/product.h"

static Status identity(Pool *pool, Index size, Csr *matrix, Error *error) {
    TRY(csr_allocate(pool, size, size, size, matrix, error));
    for (Index i = 0; i < size; i++) {
        matrix->column[i] = i;
        matrix->value[i] = 1;
        matrix->row_start[i + 1] = i + 1;
    }
    return CAIRN_OK;
}

static Status multiply_steps(Pool *pool, const LatticeTransfer *transfer, Csr *product,
                             Error *error) {
    SCRATCH_POOL(scratch);
    Csr factors[3];
    for (int k = 0; k < COUNT_OF(factors); k++) {
        TRY(k == 0 || k < transfer->count
                ? lattice_prolongation(&scratch, &transfer->steps[k], &factors[k], error)
                : identity(&scratch, factors[k - 1].columns, &factors[k], error));
    }
    return csr_triple_product(pool, &factors[0], &factors[1], &factors[2], false, product, error);
}

Status lattice_label(Hierarchy *hierarchy, const LatticeTransfer *transfer, Error *error) {
    TRY(hierarchy_label(hierarchy, "lattice", NULL, 1, error));
    if (!hierarchy->setup.keeps_levels) {
        return CAIRN_OK;
    }
    return multiply_steps(hierarchy->setup.pool, transfer,
                          &hierarchy->levels[hierarchy->count - 1].kept.prolongation, error);
}
