#include "baseline/struct_matrix.h"

#include "baseline/hypre_runtime.h"
#include "mesh/box.h"

#include <stdlib.h>
#include <string.h>

/* A vertex and those round it are numbered as a box of 3 x 3 x 3. */
enum { NEIGHBOURS = 27, CENTRE = 13, TOO_FAR = -1 };

static int neighbour_of(const StencilBox *box, Index row, Index column) {
    Index from[3];
    Index to[3];
    box_split(row, stencil_box_side(box, 0), stencil_box_side(box, 1), from);
    box_split(column, stencil_box_side(box, 0), stencil_box_side(box, 1), to);
    int neighbour = 0;
    for (int axis = 2; axis >= 0; axis--) {
        if (abs(to[axis] - from[axis]) > 1) {
            return TOO_FAR;
        }
        neighbour = 3 * neighbour + to[axis] - from[axis] + 1;
    }
    return neighbour;
}

static int reach_of(int neighbour) {
    return (neighbour % 3 != 1) + (neighbour / 3 % 3 != 1) + (neighbour / 9 != 1);
}

static bool is_in_stencil(int dim, int reach, int neighbour) {
    return reach_of(neighbour) <= reach && (dim == 3 || neighbour / 9 == 1);
}

int stencil_points(int dim, int reach) {
    int count = 0;
    for (int neighbour = 0; neighbour < NEIGHBOURS; neighbour++) {
        count += is_in_stencil(dim, reach, neighbour);
    }
    return count;
}

Status stencil_box_find(const System *system, StencilBox *box, Error *error) {
    const Csr *const matrix = &system->matrix;
    Index first[3];
    Index count[3];
    REQUIRE(system->space != NULL && space_free_box(system->space, first, count) &&
                (Offset)count[0] * count[1] * count[2] == matrix->rows,
            CAIRN_ERROR_INAPPLICABLE, "it needs p1 or q1 elements on a box");
    *box = (StencilBox){.dim = system->space->mesh->dim, .reach = 1};
    for (int axis = 0; axis < 3; axis++) {
        box->lower[axis] = first[axis];
        box->upper[axis] = first[axis] + count[axis] - 1;
    }
    for (Index row = 0; row < matrix->rows; row++) {
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            const int neighbour =
                matrix->value[k] != 0 ? neighbour_of(box, row, matrix->column[k]) : CENTRE;
            REQUIRE(neighbour != TOO_FAR, CAIRN_ERROR_INAPPLICABLE,
                    "it takes only a stencil that couples next neighbours, and this matrix "
                    "reaches further");
            box->reach = MAX(box->reach, reach_of(neighbour));
        }
    }
    return CAIRN_OK;
}

static void destroy(void *matrix) {
    HYPRE_StructMatrixDestroy(matrix);
}

/* Gives each neighbour its place among the stored entries, or -1, and returns their count. */
static int create_empty(StencilBox box, bool symmetric, int places[NEIGHBOURS],
                        HYPRE_StructMatrix *copy) {
    int count = 0;
    for (int neighbour = 0; neighbour < NEIGHBOURS; neighbour++) {
        const bool is_stored =
            is_in_stencil(box.dim, box.reach, neighbour) && (!symmetric || neighbour <= CENTRE);
        places[neighbour] = is_stored ? count++ : -1;
    }
    HYPRE_StructStencil stencil = NULL;
    HYPRE_StructStencilCreate(box.dim, count, &stencil);
    for (int neighbour = 0; neighbour < NEIGHBOURS; neighbour++) {
        HYPRE_Int offset[] = {neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1};
        if (places[neighbour] >= 0) {
            HYPRE_StructStencilSetElement(stencil, places[neighbour], offset);
        }
    }
    HYPRE_StructGrid grid = NULL;
    HYPRE_StructGridCreate(MPI_COMM_SELF, box.dim, &grid);
    HYPRE_StructGridSetExtents(grid, box.lower, box.upper);
    HYPRE_StructGridAssemble(grid);
    HYPRE_StructMatrixCreate(MPI_COMM_SELF, grid, stencil, copy);
    HYPRE_StructMatrixSetSymmetric(*copy, symmetric);
    HYPRE_StructMatrixInitialize(*copy);
    /* The matrix holds references of its own. */
    HYPRE_StructGridDestroy(grid);
    HYPRE_StructStencilDestroy(stencil);
    return count;
}

Status struct_matrix_create(Pool *pool, const StencilBox *box, const Csr *matrix, bool symmetric,
                            HYPRE_StructMatrix *copy, Error *error) {
    SCRATCH_POOL(scratch);
    int places[NEIGHBOURS];
    const int count = create_empty(*box, symmetric, places, copy);
    TRY(pool_defer(pool, destroy, *copy, error));
    HYPRE_Int entries[NEIGHBOURS];
    for (int i = 0; i < count; i++) {
        entries[i] = i;
    }
    const Index length = stencil_box_side(box, 0);
    double *values = NULL;
    ALLOCATE(&scratch, values, (Offset)length * count);
    for (Index line = 0; line < matrix->rows / length; line++) {
        memset(values, 0, (size_t)length * count * sizeof *values);
        for (Index x = 0; x < length; x++) {
            const Index row = line * length + x;
            for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
                const int place =
                    matrix->value[k] != 0 ? places[neighbour_of(box, row, matrix->column[k])] : -1;
                if (place >= 0) {
                    values[(Offset)x * count + place] = matrix->value[k];
                }
            }
        }
        HYPRE_Int lower[] = {box->lower[0], box->lower[1] + line % stencil_box_side(box, 1),
                             box->lower[2] + line / stencil_box_side(box, 1)};
        HYPRE_Int upper[] = {box->upper[0], lower[1], lower[2]};
        HYPRE_StructMatrixSetBoxValues(*copy, lower, upper, count, entries, values);
    }
    HYPRE_StructMatrixAssemble(*copy);
    return hypre_runtime_check("take a stencil", error);
}
