#include "linalg/border.h"

#include "linalg/vector.h"

void border_add(const Border *border, const double *x, double *y) {
    border->fetch(border, x);
    for (Index k = 0; k < border->count; k++) {
        y[border->rows[k]] +=
            csr_row_times(&border->block.foreign, border->places[k], border->values);
    }
}

void border_add_transposed(const Border *border, const double *x, double *y) {
    const Csr *const foreign = &border->block.foreign;
    vector_zero(foreign->columns, border->values);
    for (Index k = 0; k < border->count; k++) {
        const Index place = border->places[k];
        for (Offset at = foreign->row_start[place]; at < foreign->row_start[place + 1]; at++) {
            border->values[foreign->column[at]] += foreign->value[at] * x[border->rows[k]];
        }
    }
    border->send_back(border, y);
}

void border_extend(const Border *border, Index size, double *x) {
    if (border != NULL) {
        border->fetch(border, x);
        vector_copy(border->block.foreign.columns, border->values, x + size);
    }
}

Status border_seen_matrix(Pool *pool, const Csr *own, const Border *border, Csr *seen,
                          Error *error) {
    if (border == NULL) {
        *seen = *own;
        return CAIRN_OK;
    }
    const Csr *const foreign = &border->block.foreign;
    const Index size = own->rows + foreign->columns;
    SCRATCH_POOL(scratch);
    double *diagonal = NULL;
    ALLOCATE(&scratch, diagonal, own->rows);
    TRY(csr_allocate(pool, size, size, csr_entries(own) + csr_entries(foreign) + foreign->columns,
                     seen, error));
    Offset filled = 0;
    for (Index i = 0; i < own->rows; i++) {
        diagonal[i] = csr_entry(own, i, i);
        filled = csr_append_row(own, i, 0, seen, filled);
        filled = csr_append_row(foreign, i, own->rows, seen, filled);
        seen->row_start[i + 1] = filled;
    }
    TRY(team_check(border->team, error));
    border->fetch(border, diagonal);
    for (Index i = own->rows; i < size; i++) {
        seen->column[filled] = i;
        seen->value[filled++] = border->values[i - own->rows];
        seen->row_start[i + 1] = filled;
    }
    return CAIRN_OK;
}
