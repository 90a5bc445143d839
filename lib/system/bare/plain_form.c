#include "system/bare/plain_form.h"

#include "linalg/vector.h"
#include "system/bare/nodes.h"
#include "system/bare/row_factors.h"

#include <math.h>

static bool has_entries(const Csr *matrix, Index row, Index but_column) {
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        if (matrix->column[k] != but_column && matrix->value[k] != 0) {
            return true;
        }
    }
    return false;
}

/* Returns whether some diagonal entry is negative, or some row empty. */
static bool find_fixed(const System *given, const PlainForm *form) {
    const Border *const border = given->border;
    bool is_odd = false;
    for (Index i = 0; i < given->matrix.rows; i++) {
        form->pivot[i] = csr_entry(&given->matrix, i, i);
        form->is_fixed[i] = !has_entries(&given->matrix, i, i) &&
                            (border == NULL || !has_entries(&border->block.foreign, i, NO_INDEX));
        form->work[i] = form->is_fixed[i];
        is_odd |= form->pivot[i] < 0 || (form->is_fixed[i] && form->pivot[i] == 0);
    }
    return is_odd;
}

/* Leaves out the columns of the fixed unknowns, and gives their rows a positive diagonal. */
static Status copy_own(Pool *pool, const Csr *given, PlainForm *form, bool *changed, Error *error) {
    Csr *const copy = &form->system.matrix;
    TRY(csr_allocate(pool, given->rows, given->rows, csr_entries(given) + given->rows, copy,
                     error));
    Offset filled = 0;
    for (Index i = 0; i < given->rows; i++) {
        for (Offset k = given->row_start[i]; k < given->row_start[i + 1]; k++) {
            const Index j = given->column[k];
            if (!form->is_fixed[i] && !form->is_fixed[j]) {
                copy->column[filled] = j;
                copy->value[filled++] = given->value[k];
            }
            *changed |= !form->is_fixed[i] && form->is_fixed[j] && given->value[k] != 0;
        }
        if (form->is_fixed[i]) {
            copy->column[filled] = i;
            copy->value[filled++] = form->pivot[i] != 0 ? fabs(form->pivot[i]) : 1;
            *changed |= form->pivot[i] <= 0;
        }
        copy->row_start[i + 1] = filled;
    }
    return CAIRN_OK;
}

/* The copy shares the given border's pattern and exchange. */
static Status copy_border(Pool *pool, const Border *given, PlainForm *form, bool *changed,
                          Error *error) {
    Border *copy = NULL;
    ALLOCATE(pool, copy, 1);
    *copy = *given;
    const Csr *const foreign = &given->block.foreign;
    ALLOCATE(pool, copy->block.foreign.value, csr_entries(foreign));
    TRY(team_check(given->team, error));
    given->fetch(given, form->work);
    for (Offset k = 0; k < csr_entries(foreign); k++) {
        const bool is_fixed = given->values[foreign->column[k]] != 0;
        copy->block.foreign.value[k] = is_fixed ? 0 : foreign->value[k];
        *changed |= is_fixed && foreign->value[k] != 0;
    }
    copy->total_entries = (Offset)team_sum(
        given->team, (double)(csr_entries(&form->system.matrix) + csr_entries(foreign)));
    form->system.border = copy;
    return CAIRN_OK;
}

static void add_to_diagonal(const Csr *own, double sign, const double *values) {
    for (Index i = 0; i < own->rows; i++) {
        if (values[i] != 0 && csr_find(own, i, i) != NULL) {
            *csr_find(own, i, i) += sign * values[i];
        }
    }
}

/* Its sums do not vanish, so a load balances only once the solution is known. */
static Status keep_stored(Pool *pool, PlainForm *form, Error *error) {
    form->stored = form->system;
    form->stored.null_space.is_lopsided = true;
    TRY(csr_copy(pool, &form->system.matrix, &form->stored.matrix, error));
    double leak = 0;
    double softness = 0;
    for (Index i = 0; i < form->system.matrix.rows; i++) {
        form->defect[i] *= form->factor[i];
        leak += form->defect[i] * form->defect[i];
        if (!form->is_fixed[i]) {
            softness = fmax(softness, 1 / fabs(form->factor[i] * form->pivot[i]));
        }
    }
    Team *const team = system_team(&form->system);
    TRY(team_check(team, error));
    leak = sqrt(team_sum(team, leak));
    form->is_spoilt = leak * team_max(team, softness) > 1;
    add_to_diagonal(&form->stored.matrix, 1, form->defect);
    return CAIRN_OK;
}

static Status transform(Pool *pool, const System *given, PlainForm *form, bool *changed,
                        Error *error) {
    System *const plain = &form->system;
    TRY(copy_own(pool, &given->matrix, form, changed, error));
    if (given->border != NULL) {
        TRY(copy_border(pool, given->border, form, changed, error));
    }
    ZeroSums sums;
    TRY(zero_sums_find(pool, plain, &sums, error));
    if (sums.defect != NULL) {
        add_to_diagonal(&plain->matrix, -1, sums.defect);
        form->defect = sums.defect;
        form->rounding = sums.rounding;
        *changed = true;
    }
    ALLOCATE(pool, form->factor, given->matrix.rows);
    TRY(row_factors_apply(plain, !sums.by_columns_alone, form->factor, error));
    for (Index i = 0; i < given->matrix.rows; i++) {
        *changed |= !form->is_fixed[i] && form->factor[i] != 1;
    }
    *changed = team_max(system_team(given), *changed) > 0;
    return CAIRN_OK;
}

Status plain_form_create(Pool *pool, const System *given, const ZeroSums *sums,
                         const PlainForm **form, Error *error) {
    SCRATCH_POOL(owner);
    Team *const team = system_team(given);
    const Index rows = given->matrix.rows;
    PlainForm *made = NULL;
    ALLOCATE(&owner, made, 1);
    *made = (PlainForm){.system = *given};
    ALLOCATE(&owner, made->is_fixed, rows);
    ALLOCATE(&owner, made->pivot, rows);
    ALLOCATE(&owner, made->work, rows);
    TRY(team_check(team, error));
    *form = NULL;
    if (team_max(team, find_fixed(given, made)) == 0 && given->symmetric && sums->defect == NULL) {
        return CAIRN_OK;
    }
    bool changed = false;
    TRY(transform(&owner, given, made, &changed, error));
    if (!changed) {
        return CAIRN_OK;
    }
    ZeroSums plain_sums;
    double *load = NULL;
    TRY(zero_sums_find(&owner, &made->system, &plain_sums, error));
    made->system.null_space = plain_sums.null_space;
    TRY(nodes_find_null_space(&owner, &made->system, error));
    ALLOCATE(&owner, load, rows);
    TRY(team_check(team, error));
    plain_form_load(made, given, given->rhs, load);
    made->system.rhs = load;
    if (made->defect != NULL) {
        TRY(keep_stored(&owner, made, error));
    }
    pool_adopt(pool, &owner);
    *form = made;
    return CAIRN_OK;
}

void plain_form_complete(const PlainForm *form, const double *b, double *x) {
    for (Index i = 0; i < form->system.matrix.rows; i++) {
        if (form->is_fixed[i]) {
            x[i] = form->pivot[i] != 0 ? b[i] / form->pivot[i] : 0;
        }
    }
}

void plain_form_load(const PlainForm *form, const System *given, const double *b, double *load) {
    const Index rows = given->matrix.rows;
    vector_zero(rows, form->work);
    plain_form_complete(form, b, form->work);
    csr_multiply(&given->matrix, form->work, load);
    if (given->border != NULL) {
        border_add(given->border, form->work, load);
    }
    for (Index i = 0; i < rows; i++) {
        load[i] = form->is_fixed[i] ? 0 : form->factor[i] * (b[i] - load[i]);
    }
}
