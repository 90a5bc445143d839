/* Each thread owns a range of rows and visits, in order, every cell and face that touches them. An
 * entry is therefore the same sum for any number of threads. */
#include "fem/assemble.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/assemble_box.h"
#include "fem/boundary.h"
#include "fem/face_form.h"
#include "fem/immersed/cut_assembly.h"
#include "fem/immersed/interface.h"
#include "fem/pattern.h"

#include <math.h>

typedef struct {
    const Space *space;
    const Index *across;
    Csr *matrix;
    double *rhs;
    int parts;
    Range rows;
} Assembly;

bool assemble_is_symmetric(const Space *space) {
    if (!space_has_face_terms(space) || space->element == ELEMENT_DG0) {
        return true;
    }
    return space->problem->dg.form == FORM_SIPG;
}

static bool owns(const Assembly *assembly, Index row) {
    return row >= assembly->rows.begin && row < assembly->rows.end;
}

static bool owns_any(const Assembly *assembly, const Index *unknowns) {
    bool any = false;
    for (int i = 0; i < assembly->space->cell_nodes; i++) {
        any |= owns(assembly, unknowns[i]);
    }
    return any;
}

/* The position of an entry that exists. Counting is quicker than branching on rows this short. */
static Offset find_entry(const Csr *matrix, Index row, Index column) {
    const Index *const columns = matrix->column + matrix->row_start[row];
    const int length = (int)(matrix->row_start[row + 1] - matrix->row_start[row]);
    int before = 0;
    for (int k = 0; k < length; k++) {
        before += columns[k] < column;
    }
    return matrix->row_start[row] + before;
}

/* Parts own whole cells of a DG space, whose rows all have the same columns. */
static void scatter_blocks(const Assembly *assembly, int size, const Index *unknowns,
                           const double *local) {
    const Csr *const matrix = assembly->matrix;
    const int block = assembly->space->cell_nodes;
    for (int top = 0; top < size; top += block) {
        const Index row = unknowns[top];
        const Offset length = matrix->row_start[row + 1] - matrix->row_start[row];
        for (int left = 0; left < size && owns(assembly, row); left += block) {
            double *const target = matrix->value + find_entry(matrix, row, unknowns[left]);
            for (int i = 0; i < block; i++) {
                for (int j = 0; j < block; j++) {
                    target[i * length + j] += local[(top + i) * size + left + j];
                }
            }
        }
    }
}

VECTORISED static void scatter_entries(const Assembly *assembly, int size, const Index *unknowns,
                                       const double *local) {
    const Csr *const matrix = assembly->matrix;
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size && owns(assembly, unknowns[i]); j++) {
            if (unknowns[j] != NO_INDEX) {
                matrix->value[find_entry(matrix, unknowns[i], unknowns[j])] += local[i * size + j];
            }
        }
    }
}

static void scatter(const Assembly *assembly, int size, const Index *unknowns,
                    const double *local) {
    if (element_is_discontinuous(assembly->space->element)) {
        scatter_blocks(assembly, size, unknowns, local);
    } else {
        scatter_entries(assembly, size, unknowns, local);
    }
}

/* The cells of a cut face may still share some nodes. Merging them here keeps exact symmetry. */
static void merge_shared_nodes(const Space *space, Index *unknowns, double *local) {
    const int size = 2 * space->cell_nodes;
    for (int copy = space->cell_nodes; copy < size; copy++) {
        for (int i = 0; i < space->cell_nodes; i++) {
            if (unknowns[i] != unknowns[copy]) {
                continue;
            }
            for (int k = 0; k < size; k++) {
                local[i * size + k] += local[copy * size + k];
            }
            for (int k = 0; k < size; k++) {
                local[k * size + i] += local[k * size + copy];
            }
            unknowns[copy] = NO_INDEX;
        }
    }
}

static Status add_cell(const Assembly *assembly, const FaceCell *cell, const Index *unknowns,
                       Error *error) {
    const Space *const space = assembly->space;
    double local[MAX_CELL_NODES * MAX_CELL_NODES];
    TRY(cell_matrix(space, &cell->cell, &cell->kappa, local, error));
    scatter(assembly, space->cell_nodes, unknowns, local);
    if (assembly->rhs != NULL) {
        TRY(cell_source(space, &cell->cell, local, error));
        for (int i = 0; i < space->cell_nodes; i++) {
            if (owns(assembly, unknowns[i])) {
                assembly->rhs[unknowns[i]] += local[i];
            }
        }
    }
    return CAIRN_OK;
}

/* A cell, and its faces with later cells. */
static Status visit_cell(const Assembly *assembly, Index number, Error *error) {
    const Space *const space = assembly->space;
    const int sides = assembly->across != NULL ? space->mesh->dim + 1 : 0;
    Index unknowns[MAX_FACE_NODES];
    FaceCell cell;
    space_cell_unknowns(space, number, unknowns);
    const bool owned = owns_any(assembly, unknowns);
    if (owned) {
        TRY(face_cell_load(space, number, &cell, error));
        TRY(add_cell(assembly, &cell, unknowns, error));
    }
    for (int side = 0; side < sides; side++) {
        const Index other = assembly->across[(Offset)number * sides + side];
        if (other < number) {
            continue;
        }
        space_cell_unknowns(space, other, unknowns + space->cell_nodes);
        if (!owned) {
            if (!owns_any(assembly, unknowns + space->cell_nodes)) {
                continue;
            }
            TRY(face_cell_load(space, number, &cell, error));
        }
        FaceCell outer;
        double local[MAX_FACE_NODES * MAX_FACE_NODES];
        TRY(face_cell_load(space, other, &outer, error));
        face_matrix(space, &cell, side, &outer, local);
        if (space->continuity == CONTINUITY_SPLIT) {
            merge_shared_nodes(space, unknowns, local);
            if (assemble_is_symmetric(space)) {
                mirror_lower(2 * space->cell_nodes, local);
            }
        }
        scatter(assembly, 2 * space->cell_nodes, unknowns, local);
    }
    return CAIRN_OK;
}

static Status add_dirichlet_faces(const Assembly *assembly, Error *error) {
    const Space *const space = assembly->space;
    for (Index f = 0; f < space->mesh->boundary_count; f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        Index unknowns[MAX_CELL_NODES];
        space_cell_unknowns(space, facet->cell, unknowns);
        if (space->problem->data->conditions[facet->patch].dirichlet &&
            owns_any(assembly, unknowns)) {
            FaceCell cell;
            double local[MAX_CELL_NODES * MAX_CELL_NODES];
            TRY(face_cell_load(space, facet->cell, &cell, error));
            face_matrix(space, &cell, facet->side, NULL, local);
            scatter(assembly, space->cell_nodes, unknowns, local);
        }
    }
    return CAIRN_OK;
}

static Status assemble_part(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    Assembly assembly = *(const Assembly *)context;
    const Space *const space = assembly.space;
    const int block = element_is_discontinuous(space->element) ? space->cell_nodes : 1;
    const Range blocks = part_range(space->unknown_count / block, assembly.parts, part);
    assembly.rows = (Range){blocks.begin * block, blocks.end * block};
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        if (!interface_crosses(space, cell)) {
            TRY(visit_cell(&assembly, cell, error));
        }
    }
    return space_has_face_terms(space) ? add_dirichlet_faces(&assembly, error) : CAIRN_OK;
}

static Status assemble_any(Pool *pool, Assembly assembly, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = assembly.space;
    Index *across = NULL;
    TRY(pattern_find_jumps(&scratch, space, &across, error));
    TRY(pattern_create(pool, space, across, assembly.matrix, error));
    assembly.across = across;
    assembly.parts = parts_for(space->unknown_count);
    TRY(parts_run(&scratch, assembly.parts, assemble_part, &assembly, error));
    return element_is_discontinuous(space->element)
               ? CAIRN_OK
               : pattern_drop_zeros(pool, assembly.matrix, error);
}

static bool all_finite(Offset count, const double *values) {
    bool finite = true;
#pragma omp parallel for reduction(& : finite) num_threads(parts_for(count))
    for (Offset k = 0; k < count; k++) {
        finite &= fabs(values[k]) < INFINITY;
    }
    return finite;
}

Status assemble(Pool *pool, const Space *space, Csr *matrix, double **rhs, Error *error) {
    double *load = NULL;
    if (rhs != NULL) {
        ALLOCATE_ZEROED(pool, load, space->unknown_count);
        *rhs = load;
    }
    Index first[3];
    Index count[3];
    if (space_free_box(space, first, count) && !space_has_face_terms(space)) {
        TRY(assemble_box(pool, space, matrix, load, error));
    } else {
        TRY(assemble_any(pool, (Assembly){.space = space, .matrix = matrix, .rhs = load}, error));
    }
    if (space->cuts != NULL) {
        TRY(assemble_cuts(pool, space, matrix, load, error));
    }
    if (load != NULL) {
        TRY(boundary_add_load(space, load, error));
    }
    REQUIRE(all_finite(csr_entries(matrix), matrix->value) &&
                all_finite(load != NULL ? matrix->rows : 0, load),
            CAIRN_ERROR_INPUT,
            "the system overflows: --kappa, --rho, the data or the cell sizes are too extreme");
    return CAIRN_OK;
}
