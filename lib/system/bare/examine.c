/* All that is found out about a bare matrix before any method sees it. */
#include "system/bare/nodes.h"
#include "system/bare/plain_form.h"
#include "system/bare/symmetry.h"

Status system_examine(Pool *pool, System *system, Error *error) {
    ZeroSums sums;
    TRY(symmetry_test(system, SYMMETRY_TOLERANCE, &system->symmetric, error));
    TRY(zero_sums_find(pool, system, &sums, error));
    system->null_space = sums.null_space;
    TRY(nodes_find_evident(system, error));
    TRY(nodes_find_null_space(pool, system, error));
    return system->rhs != NULL ? plain_form_create(pool, system, &sums, &system->plain, error)
                               : CAIRN_OK;
}

Status system_from_matrix(Pool *pool, const Csr *matrix, const double *rhs, System *system,
                          Error *error) {
    REQUIRE(matrix->rows == matrix->columns, CAIRN_ERROR_INPUT,
            "the matrix is %d x %d, but a system needs a square one", matrix->rows,
            matrix->columns);
    *system = (System){.matrix = *matrix, .rhs = rhs, .block_size = 1};
    return system_examine(pool, system, error);
}
