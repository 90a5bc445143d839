#include "fem/pattern.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/element.h"
#include "linalg/product.h"
#include "mesh/topology.h"

#include <string.h>

static int count_shared_nodes(const Space *space, Index cell, Index other) {
    Index near[MAX_CELL_NODES];
    Index far[MAX_CELL_NODES];
    space_cell_nodes(space, cell, near);
    space_cell_nodes(space, other, far);
    int shared = 0;
    for (int i = 0; i < space->cell_nodes; i++) {
        for (int j = 0; j < space->cell_nodes; j++) {
            shared += near[i] == far[j];
        }
    }
    return shared;
}

Status pattern_find_jumps(Pool *pool, const Space *space, Index **across, Error *error) {
    *across = NULL;
    if (!element_is_discontinuous(space->element) && space->continuity != CONTINUITY_SPLIT) {
        return CAIRN_OK;
    }
    TRY(mesh_find_neighbours(pool, space->mesh, across, error));
    if (space->continuity == CONTINUITY_SPLIT) {
        const int dim = space->mesh->dim;
        const int face_nodes = space->element == ELEMENT_P1 ? dim : dim * (dim + 1) / 2;
        PARALLEL_FOR (cell, space->mesh->cell_count) {
            Index *const other = *across + (Offset)cell * (dim + 1);
            for (int side = 0; side <= dim; side++) {
                if (other[side] != NO_INDEX &&
                    count_shared_nodes(space, cell, other[side]) == face_nodes) {
                    other[side] = NO_INDEX;
                }
            }
        }
    }
    return CAIRN_OK;
}

static void insert_sorted(Index *list, Offset length, Index item) {
    for (; length > 0 && list[length - 1] > item; length--) {
        list[length] = list[length - 1];
    }
    list[length] = item;
}

/* A cell and its neighbours in ascending order; returns how many. */
static int list_blocks(const Space *space, const Index *across, Index cell, Index blocks[5]) {
    const int sides = space->mesh->dim + 1;
    int count = 1;
    blocks[0] = cell;
    for (int side = 0; side < sides; side++) {
        if (across[(Offset)cell * sides + side] != NO_INDEX) {
            insert_sorted(blocks, count++, across[(Offset)cell * sides + side]);
        }
    }
    return count;
}

static Status create_blocks(Pool *pool, const Space *space, const Index *across, Csr *matrix,
                            Error *error) {
    const int size = space->cell_nodes;
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        Index blocks[5];
        const int length = size * list_blocks(space, across, cell, blocks);
        for (Index row = cell * size; row < (cell + 1) * size; row++) {
            matrix->row_start[row + 1] = matrix->row_start[row] + length;
        }
    }
    ALLOCATE(pool, matrix->column, csr_entries(matrix));
    PARALLEL_FOR (cell, space->mesh->cell_count) {
        Index blocks[5];
        const int count = list_blocks(space, across, cell, blocks);
        Index *column = matrix->column + matrix->row_start[cell * size];
        for (int i = 0; i < size; i++) {
            for (int b = 0; b < count; b++) {
                for (int j = 0; j < size; j++) {
                    *column++ = blocks[b] * size + j;
                }
            }
        }
    }
    return CAIRN_OK;
}

typedef struct {
    const Space *space;
    const Index *across;
    Index *unknowns;    /* of one cell after another */
    Offset *cell_start; /* for each unknown, its range in `cells` */
    Index *cells;
    int parts;
    Offset *row_length;
    Index *columns[MAX_THREADS];
} Incidence;

static Status find_incidence(Pool *scratch, Incidence *incidence, Error *error) {
    const Space *const space = incidence->space;
    const int size = space->cell_nodes;
    const Offset slots = (Offset)space->mesh->cell_count * size;
    Index *unknowns = NULL;
    Offset *start = NULL;
    ALLOCATE(scratch, unknowns, slots + MAX_CELL_NODES);
    ALLOCATE_ZEROED(scratch, start, (Offset)space->unknown_count + 2);
    ALLOCATE(scratch, incidence->cells, slots);
    PARALLEL_FOR (cell, space->mesh->cell_count) {
        space_cell_unknowns(space, cell, unknowns + (Offset)cell * size);
    }
    for (Offset k = 0; k < slots; k++) {
        start[unknowns[k] + 2] += unknowns[k] != NO_INDEX;
    }
    for (Index i = 0; i < space->unknown_count; i++) {
        start[i + 2] += start[i + 1];
    }
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        for (Offset k = (Offset)cell * size; k < (Offset)(cell + 1) * size; k++) {
            if (unknowns[k] != NO_INDEX) {
                incidence->cells[start[unknowns[k] + 1]++] = cell;
            }
        }
    }
    incidence->unknowns = unknowns;
    incidence->cell_start = start;
    return CAIRN_OK;
}

/* Appends the unknowns of a cell that `seen` has not yet marked with this stamp. */
static Offset gather_cell(const Incidence *incidence, Index cell, Index stamp, Index *seen,
                          Index *columns, Offset end) {
    const int size = incidence->space->cell_nodes;
    for (int j = 0; j < size; j++) {
        const Index column = incidence->unknowns[(Offset)cell * size + j];
        columns[end] = column;
        end += seen[column + 1] != stamp;
        seen[column + 1] = stamp;
    }
    return end;
}

static Status gather_rows(Pool *pool, void *context, int part, Error *error) {
    Incidence *const incidence = context;
    const Space *const space = incidence->space;
    const int sides = incidence->across != NULL ? space->mesh->dim + 1 : 0;
    const Range range = part_range(space->unknown_count, incidence->parts, part);
    const Offset *const start = incidence->cell_start;
    Index *seen = NULL; /* shifted by one, so that NO_INDEX has a place */
    Index *columns = NULL;
    Offset capacity = 0;
    Offset end = 0;
    ALLOCATE_ZEROED(pool, seen, (Offset)space->unknown_count + 1);
    RESERVE(pool, columns, capacity, start[range.end] - start[range.begin] + 1);
    for (Index row = range.begin; row < range.end; row++) {
        const Offset begin = end;
        RESERVE(pool, columns, capacity,
                end + (start[row + 1] - start[row]) * space->cell_nodes * (sides + 1) + 1);
        seen[0] = row + 1;
        for (Offset k = start[row]; k < start[row + 1]; k++) {
            const Index cell = incidence->cells[k];
            end = gather_cell(incidence, cell, row + 1, seen, columns, end);
            for (int side = 0; side < sides; side++) {
                const Index other = incidence->across[(Offset)cell * sides + side];
                if (other != NO_INDEX) {
                    end = gather_cell(incidence, other, row + 1, seen, columns, end);
                }
            }
        }
        for (Offset k = begin + 1; k < end; k++) {
            insert_sorted(columns + begin, k - begin, columns[k]);
        }
        incidence->row_length[row] = end - begin;
    }
    incidence->columns[part] = columns;
    return CAIRN_OK;
}

static Status create_general(Pool *pool, const Space *space, const Index *across, Csr *matrix,
                             Error *error) {
    SCRATCH_POOL(scratch);
    Incidence incidence = {.space = space,
                           .across = across,
                           .parts = parts_for(matrix->rows),
                           .row_length = matrix->row_start + 1};
    TRY(find_incidence(&scratch, &incidence, error));
    TRY(parts_run(&scratch, incidence.parts, gather_rows, &incidence, error));
    pool_free(&scratch, incidence.unknowns);
    pool_free(&scratch, incidence.cells);
    for (Index row = 0; row < matrix->rows; row++) {
        matrix->row_start[row + 1] += matrix->row_start[row];
    }
    ALLOCATE(pool, matrix->column, csr_entries(matrix));
    FOR_EACH_PART (part, incidence.parts) {
        const Range range = part_range(matrix->rows, incidence.parts, part);
        const Offset begin = matrix->row_start[range.begin];
        memcpy(matrix->column + begin, incidence.columns[part],
               (size_t)(matrix->row_start[range.end] - begin) * sizeof(Index));
    }
    return CAIRN_OK;
}

Status pattern_create(Pool *pool, const Space *space, const Index *across, Csr *matrix,
                      Error *error) {
    *matrix = (Csr){.rows = space->unknown_count, .columns = space->unknown_count};
    ALLOCATE_ZEROED(pool, matrix->row_start, (Offset)matrix->rows + 1);
    TRY(element_is_discontinuous(space->element)
            ? create_blocks(pool, space, across, matrix, error)
            : create_general(pool, space, across, matrix, error));
    ALLOCATE_ZEROED(pool, matrix->value, csr_entries(matrix));
    return CAIRN_OK;
}

Status pattern_drop_zeros(Pool *pool, Csr *matrix, Error *error) {
    SCRATCH_POOL(scratch);
    double *diagonal = NULL;
    ALLOCATE(&scratch, diagonal, matrix->rows);
    PARALLEL_FOR (row, matrix->rows) {
        diagonal[row] = csr_entry(matrix, row, row);
    }
    Offset kept = 0;
    Offset k = 0;
    for (Index row = 0; row < matrix->rows; row++) {
        for (; k < matrix->row_start[row + 1]; k++) {
            const Index column = matrix->column[k];
            if (column == row ||
                !is_rounding_noise(matrix->value[k], diagonal[row], diagonal[column])) {
                matrix->column[kept] = column;
                matrix->value[kept++] = matrix->value[k];
            }
        }
        matrix->row_start[row + 1] = kept;
    }
    RESIZE(pool, matrix->column, kept);
    RESIZE(pool, matrix->value, kept);
    return CAIRN_OK;
}
