/* Each thread owns a range of unknowns and visits, in order, every cell and face that touches them.
 * An entry is therefore the same sum for any number of threads. */
#include "fem/assembly/assemble.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/assembly/assemble_box.h"
#include "fem/assembly/assemble_custom.h"
#include "fem/assembly/assemble_multilinear.h"
#include "fem/assembly/assemble_refined.h"
#include "fem/assembly/assemble_tetrahedra.h"
#include "fem/assembly/boundary.h"
#include "fem/assembly/entry_sums.h"
#include "fem/assembly/face_form.h"
#include "fem/assembly/pattern.h"
#include "fem/polytopal/polytopes.h"
#include "fem/space/custom_cells.h"

typedef struct {
    const Space *space;
    const Index *across;
    Csr *matrix;     /* takes the blocks of a DG space */
    EntrySums *sums; /* takes the entries of any other; else NULL */
    double *rhs;
    int parts;
    Range rows;
    EntryAdder *adder;
} Assembly;

static bool owns(const Assembly *assembly, Index row) {
    return range_contains(assembly->rows, row);
}

static bool owns_any(const Assembly *assembly, const Index *unknowns) {
    bool any = false;
    for (int i = 0; i < assembly->space->cell_nodes; i++) {
        any |= owns(assembly, unknowns[i]);
    }
    return any;
}

/* Parts own whole cells of a DG space, whose rows all have the same columns. */
SPECIALISED void scatter_blocks(const Assembly *assembly, int nodes, int sides, int count,
                                const Index *cells, const double *restrict local) {
    const Csr *const matrix = assembly->matrix;
    for (int top = 0; top < count; top++) {
        const Index row = cells[top] * nodes;
        const Index *const others = assembly->across + (Offset)cells[top] * sides;
        const Offset length = matrix->row_start[row + 1] - matrix->row_start[row];
        for (int left = 0; left < count && owns(assembly, row); left++) {
            const double *const source = local + (top * nodes * count + left) * nodes;
            double *const target =
                matrix->value + matrix->row_start[row] +
                nodes * pattern_block_place(others, sides, cells[top], cells[left]);
            for (int i = 0; i < nodes; i++) {
#pragma omp simd
                for (int j = 0; j < nodes; j++) {
                    target[i * length + j] += source[i * nodes * count + j];
                }
            }
        }
    }
}

SPECIALISED void prefetch_blocks(const Assembly *assembly, Index cell) {
    enum { VALUES_PER_LINE = 8 };
    const Index row = cell * assembly->space->cell_nodes;
    if (assembly->sums == NULL && owns(assembly, row)) {
        const Offset end = assembly->matrix->row_start[row + assembly->space->cell_nodes];
        for (Offset k = assembly->matrix->row_start[row]; k < end; k += VALUES_PER_LINE) {
            __builtin_prefetch(assembly->matrix->value + k);
        }
    }
}

/* Adds a matrix on the unknowns of one or two cells. */
static Status scatter(const Assembly *assembly, int count, const Index *cells,
                      const Index *unknowns, const double *local, Error *error) {
    const int nodes = assembly->space->cell_nodes;
    if (assembly->sums != NULL) {
        return entry_sums_add(assembly->adder, count * nodes, unknowns, local, error);
    }
    if (nodes == 4) {
        scatter_blocks(assembly, 4, 4, count, cells, local);
    } else {
        scatter_blocks(assembly, nodes, assembly->space->mesh->dim + 1, count, cells, local);
    }
    return CAIRN_OK;
}

/* The cells of a cut face may still share some nodes. Their jumps cancel here. */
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
    TRY(scatter(assembly, 1, &cell->cell.number, unknowns, local, error));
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
        prefetch_blocks(assembly, number);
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
        prefetch_blocks(assembly, other);
        FaceCell outer;
        double local[MAX_FACE_NODES * MAX_FACE_NODES];
        TRY(face_cell_load(space, other, &outer, error));
        face_matrix(space, &cell, side, &outer, local);
        if (space->continuity == CONTINUITY_SPLIT) {
            merge_shared_nodes(space, unknowns, local);
        }
        TRY(scatter(assembly, 2, (Index[]){number, other}, unknowns, local, error));
    }
    return CAIRN_OK;
}

static Status add_dirichlet_faces(const Assembly *assembly, Error *error) {
    const Space *const space = assembly->space;
    for (Index f = 0; f < mesh_patch_facet_count(space->mesh); f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        Index unknowns[MAX_CELL_NODES];
        space_cell_unknowns(space, facet->cell, unknowns);
        if (space->problem->data->conditions[facet->patch].dirichlet &&
            owns_any(assembly, unknowns)) {
            FaceCell cell;
            double local[MAX_CELL_NODES * MAX_CELL_NODES];
            TRY(face_cell_load(space, facet->cell, &cell, error));
            face_matrix(space, &cell, facet->side, NULL, local);
            TRY(scatter(assembly, 1, &facet->cell, unknowns, local, error));
        }
    }
    return CAIRN_OK;
}

static Status assemble_part(Pool *pool, void *context, int part, Error *error) {
    Assembly assembly = *(const Assembly *)context;
    const Space *const space = assembly.space;
    const int block = element_is_discontinuous(space->element) ? space->cell_nodes : 1;
    const Range blocks = part_range(space->unknown_count / block, assembly.parts, part);
    assembly.rows = (Range){blocks.begin * block, blocks.end * block};
    assembly.adder = &(EntryAdder){.sums = assembly.sums, .columns = assembly.rows, .pool = pool};
    if (multilinear_suits(space)) {
        return multilinear_assemble(space, assembly.adder, assembly.rhs, error);
    }
    if (tetrahedra_suit(space)) {
        return tetrahedra_assemble(space, assembly.adder, assembly.rhs, error);
    }
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        if (!cell_is_custom(space, cell)) {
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
    EntrySums sums;
    if (element_is_discontinuous(space->element)) {
        TRY(pattern_create_blocks(pool, space, across, assembly.matrix, error));
    } else {
        TRY(entry_sums_create(&scratch, space->unknown_count, assemble_is_symmetric(space), &sums,
                              error));
        assembly.sums = &sums;
    }
    assembly.across = across;
    assembly.parts = parts_for(space->unknown_count);
    TRY(parts_run(&scratch, assembly.parts, assemble_part, &assembly, error));
    return assembly.sums != NULL ? entry_sums_to_csr(pool, &sums, assembly.matrix, error)
                                 : CAIRN_OK;
}

static bool all_finite(Offset count, const double *values) {
    double zero = 0; /* unless a value is not finite */
#pragma omp parallel for simd simdlen(8) reduction(+ : zero) num_threads(parts_for(count))
    for (Offset k = 0; k < count; k++) {
        zero += 0 * values[k];
    }
    return zero == 0;
}

Status assemble(Pool *pool, const Space *space, Csr *matrix, double **rhs, Error *error) {
    double *load = NULL;
    if (rhs != NULL) {
        ALLOCATE_ZEROED(pool, load, space->unknown_count);
        *rhs = load;
    }
    Index first[3];
    Index count[3];
    if (space->polytopes != NULL) {
        TRY(polytopes_assemble(pool, space, matrix, load, error));
    } else if (space_free_box(space, first, count) && !space_has_face_terms(space)) {
        TRY(assemble_box(pool, space, matrix, load, error));
    } else if (refined_suits(space)) {
        TRY(assemble_refined(pool, space, matrix, load, error));
    } else {
        TRY(assemble_any(pool, (Assembly){.space = space, .matrix = matrix, .rhs = load}, error));
    }
    if (space->custom != NULL && space->polytopes == NULL) {
        TRY(assemble_custom(pool, space, matrix, load, error));
    }
    TRY(boundary_add_robin(pool, space, matrix, error));
    if (load != NULL) {
        TRY(boundary_add_load(space, load, error));
    }
    REQUIRE(all_finite(csr_entries(matrix), matrix->value) &&
                all_finite(load != NULL ? matrix->rows : 0, load),
            CAIRN_ERROR_INPUT,
            "the system overflows: --kappa, --rho, the data or the cell sizes are too extreme");
    return CAIRN_OK;
}
