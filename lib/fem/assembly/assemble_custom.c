#include "fem/assembly/assemble_custom.h"

#include "fem/assembly/cell_form.h"
#include "fem/assembly/correction.h"
#include "fem/space/custom_cells.h"

static Status add_cell(const Space *space, Index cell, Correction *lower, double *rhs,
                       Error *error) {
    const int nodes = space->cell_nodes;
    CustomForm form;
    Index unknowns[MAX_CELL_NODES];
    TRY(custom_cell_form(space, cell, rhs != NULL, &form, error));
    space_cell_unknowns(space, cell, unknowns);
    for (int i = 0; rhs != NULL && i < nodes; i++) {
        if (unknowns[i] != NO_INDEX) {
            rhs[unknowns[i]] += form.load[i];
        }
    }
    return correction_add_lower(lower, nodes, unknowns, form.matrix, error);
}

Status assemble_custom(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    Correction lower = {.pool = &scratch};
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        if (cell_is_custom(space, cell)) {
            TRY(add_cell(space, cell, &lower, rhs, error));
        }
    }
    TRY(space->custom->add_terms(space, &lower, rhs, error));
    return correction_apply(pool, &lower, true, matrix, error);
}
