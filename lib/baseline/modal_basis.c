#include "baseline/modal_basis.h"

#include "linalg/vector.h"

#include <math.h>

bool system_has_modes(const System *system) {
    return system->space != NULL && system->space->polytopes != NULL && system->block_size > 1 &&
           system->border == NULL;
}

/* Exchanges the first unit vector with the one of equal entries; see fem/polytopal/polytope.h. */
static void reflect(int size, Offset stride, double *values) {
    const double share = 1 / sqrt(size);
    double sum = 0;
    for (int i = 0; i < size; i++) {
        sum += values[i * stride];
    }
    const double amount = (values[0] - share * sum) / (1 - share);
    values[0] -= amount;
    for (int i = 0; i < size; i++) {
        values[i * stride] += share * amount;
    }
}

static void reflect_all(int size, Offset count, double *values) {
    for (Offset first = 0; first < count; first += size) {
        reflect(size, 1, values + first);
    }
}

Status modal_system_create(Pool *pool, const System *system, System *modal, Error *error) {
    REQUIRE(system_has_modes(system), CAIRN_ERROR_INAPPLICABLE,
            "modal=yes needs dg1 or dg2 on agglomerates or on other cells than simplices, and one "
            "rank");
    SCRATCH_POOL(scratch);
    const int size = system->block_size;
    Csr pinned;
    *modal = (System){.symmetric = system->symmetric, .block_size = size, .nodes.size = size};
    Csr *const matrix = &modal->matrix;
    TRY(null_space_pin(&scratch, &system->null_space, &system->matrix, &pinned, error));
    TRY(csr_copy(pool, &pinned, matrix, error));
    reflect_all(size, csr_entries(matrix), matrix->value);
    for (Index row = 0; row < matrix->rows; row += size) {
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            reflect(size, matrix->row_start[row + 1] - matrix->row_start[row], matrix->value + k);
        }
    }
    return CAIRN_OK;
}

typedef struct {
    Operator inner;
    int size;
    double *work;
} Wrapped;

static void apply(void *state, const double *b, double *x) {
    const Wrapped *const wrapped = state;
    vector_copy(wrapped->inner.size, b, wrapped->work);
    reflect_all(wrapped->size, wrapped->inner.size, wrapped->work);
    operator_apply(&wrapped->inner, wrapped->work, x);
    reflect_all(wrapped->size, wrapped->inner.size, x);
}

Status modal_operator_wrap(Pool *pool, const System *system, Operator *op, Error *error) {
    Wrapped *wrapped = NULL;
    ALLOCATE(pool, wrapped, 1);
    *wrapped = (Wrapped){*op, system->block_size, NULL};
    ALLOCATE(pool, wrapped->work, op->size);
    *op = (Operator){.size = op->size, .state = wrapped, .apply = apply};
    return CAIRN_OK;
}
