/* Sparse matrices on their way between the library and its caller. */
#ifndef CAIRN_RUN_PROBLEM_CALLER_CSR_H
#define CAIRN_RUN_PROBLEM_CALLER_CSR_H

#include "linalg/csr.h"

#include <cairn/problem.h>

static inline CairnCsr caller_csr_view(const Csr *matrix) {
    return (CairnCsr){matrix->rows, matrix->row_start, matrix->column, matrix->value};
}

/* Checks the matrix, sorts its rows and adds up the entries that repeat. */
Status caller_csr_copy(Pool *pool, const CairnCsr *given, Index columns, Csr *matrix, Error *error);

#endif
