#include "fem/space/prolongation.h"

#include "core/disjoint_sets.h"
#include "core/threads.h"
#include "fem/space/cell.h"

#include <math.h>

/* Rows are appended in order, to a matrix allocated for the longest possible ones. */
static void append_entry(Csr *matrix, Index row, Index column, double value) {
    if (column != NO_INDEX && value != 0) {
        const Offset slot = matrix->row_start[row + 1]++;
        matrix->column[slot] = column;
        matrix->value[slot] = value;
    }
}

static void open_row(Csr *matrix, Index row) {
    matrix->row_start[row + 1] = matrix->row_start[row];
}

static Index box_unknown(const Space *space, const Index place[3]) {
    Index unknown = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const Index along = place[axis] - space->free_first[axis];
        if (along < 0 || along >= space->free_count[axis]) {
            return NO_INDEX;
        }
        unknown = unknown * space->free_count[axis] + along;
    }
    return unknown;
}

/* A vertex lies amid the coarse ones on either side of it along its odd axes: all of those for q1,
 * and the ends of their diagonal for p1. */
static void interpolate_box_vertex(const Space *coarse, const Index place[3], Index row,
                                   Csr *matrix) {
    const int odd = (place[0] & 1) | (place[1] & 1) << 1 | (place[2] & 1) << 2;
    const bool simplex = coarse->element == ELEMENT_P1;
    const int flip = simplex && coarse->mesh->grid->mirrored && odd == 3;
    const double weight = odd == 0 ? 1 : simplex ? 0.5 : 1.0 / (1 << __builtin_popcount(odd));
    for (int corner = 0;; corner = simplex ? odd : (corner - odd) & odd) {
        const Index parent[3] = {place[0] / 2 + ((corner ^ flip) & 1),
                                 place[1] / 2 + (corner >> 1 & 1), place[2] / 2 + (corner >> 2)};
        append_entry(matrix, row, box_unknown(coarse, parent), weight);
        if (corner == odd) {
            return;
        }
    }
}

static void interpolate_box(const Space *coarse, const Space *fine, Csr *matrix) {
    const Index *const first = fine->free_first;
    Index row = 0;
    for (Index z = first[2]; z < first[2] + fine->free_count[2]; z++) {
        for (Index y = first[1]; y < first[1] + fine->free_count[1]; y++) {
            for (Index x = first[0]; x < first[0] + fine->free_count[0]; x++, row++) {
                open_row(matrix, row);
                interpolate_box_vertex(coarse, (const Index[3]){x, y, z}, row, matrix);
            }
        }
    }
}

/* The mesh's own interpolation, less the Dirichlet vertices. It is filtered in place. */
static Status interpolate_vertices(Pool *pool, const Space *coarse, const Space *fine, Csr *matrix,
                                   Error *error) {
    TRY(mesh_levels_interpolation(pool, fine->problem->levels, fine->level, matrix, error));
    Offset begin = 0;
    for (Index vertex = 0; vertex < fine->node_count; vertex++) {
        const Offset end = matrix->row_start[vertex + 1];
        const Index row = space_node_unknown(fine, vertex);
        if (row != NO_INDEX) {
            open_row(matrix, row);
            for (Offset k = begin; k < end; k++) {
                append_entry(matrix, row, space_node_unknown(coarse, matrix->column[k]),
                             matrix->value[k]);
            }
        }
        begin = end;
    }
    matrix->rows = fine->unknown_count;
    matrix->columns = coarse->unknown_count;
    return CAIRN_OK;
}

/* Each DG unknown copies one: that of the same node, or the cell's constant. */
static void copy_to_cells(const Space *coarse, const Space *fine, Csr *matrix) {
    const int size = fine->cell_nodes;
    PARALLEL_FOR (cell, fine->mesh->cell_count) {
        Index unknowns[MAX_CELL_NODES];
        space_cell_unknowns(coarse, cell, unknowns);
        for (int i = 0; i < size; i++) {
            const Index row = cell * size + i;
            matrix->row_start[row + 1] = row + 1;
            matrix->column[row] = unknowns[coarse->cell_nodes > 1 ? i : 0];
            matrix->value[row] = 1;
        }
    }
}

/* The coarse basis at a node of a fine cell. Returns the coarse cell. */
static Index coarse_basis_at(const Space *coarse, const Space *fine, Index cell, int node,
                             Basis *basis) {
    const int dim = fine->mesh->dim;
    const bool nested = coarse->level < fine->level;
    const Index parent =
        nested ? mesh_levels_parent(fine->problem->levels, fine->level, cell) : cell;
    double point[3] = {0};
    if (!nested) {
        element_node_point(fine->element, dim, node, point);
    } else if (coarse->element != ELEMENT_DG0) {
        Cell inner;
        Cell outer;
        double offset[3];
        cell_load(fine, cell, &inner);
        cell_load(coarse, parent, &outer);
        cell_node_position(fine, &inner, node, offset);
        for (int k = 0; k < 3; k++) {
            offset[k] -= outer.corner[0][k];
        }
        /* Refinement puts nodes at simple fractions; rounding to them gives exact zeros. */
        for (int k = 0; k < dim; k++) {
            point[k] = round(192 * dot3(outer.slope[k + 1], offset)) / 192;
        }
    }
    element_types[coarse->element].evaluate(dim, point, basis);
    return parent;
}

/* Evaluates the coarse functions at each fine node, from the first cell that has it. */
static Status interpolate_nodes(const Space *coarse, const Space *fine, Csr *matrix, Error *error) {
    SCRATCH_POOL(scratch);
    Index *cell_of = NULL;
    uint8_t *node_of = NULL;
    Index unknowns[MAX_CELL_NODES];
    ALLOCATE(&scratch, cell_of, fine->unknown_count);
    ALLOCATE(&scratch, node_of, fine->unknown_count);
    for (Index cell = fine->mesh->cell_count - 1; cell >= 0; cell--) {
        space_cell_unknowns(fine, cell, unknowns);
        for (int i = 0; i < fine->cell_nodes; i++) {
            if (unknowns[i] != NO_INDEX) {
                cell_of[unknowns[i]] = cell;
                node_of[unknowns[i]] = (uint8_t)i;
            }
        }
    }
    for (Index row = 0; row < fine->unknown_count; row++) {
        Basis basis;
        const Index parent = coarse_basis_at(coarse, fine, cell_of[row], node_of[row], &basis);
        space_cell_unknowns(coarse, parent, unknowns);
        open_row(matrix, row);
        for (int j = 0; j < coarse->cell_nodes; j++) {
            append_entry(matrix, row, unknowns[j],
                         fabs(basis.value[j]) > 1e-12 ? basis.value[j] : 0);
        }
        const Offset begin = matrix->row_start[row];
        csr_sort_row(matrix->column + begin, matrix->value + begin,
                     matrix->row_start[row + 1] - begin);
    }
    return CAIRN_OK;
}

static bool is_on_vertices(const Space *space) {
    return space->element == element_of_corners(space->element) &&
           space->continuity != CONTINUITY_SPLIT;
}

static Status build_rows(Pool *pool, const Space *coarse, const Space *fine, Csr *matrix,
                         Error *error) {
    const ElementType *const type = &element_types[coarse->element];
    const bool nested = coarse->level < fine->level;
    const Index rows = fine->unknown_count;
    const Index columns = coarse->unknown_count;
    if (nested && is_on_vertices(coarse) && is_on_vertices(fine)) {
        if (fine->mesh->grid == NULL) {
            return interpolate_vertices(pool, coarse, fine, matrix, error);
        }
        const int longest = type->simplex ? 2 : coarse->cell_nodes;
        TRY(csr_allocate(pool, rows, columns, (Offset)rows * longest, matrix, error));
        interpolate_box(coarse, fine, matrix);
        return CAIRN_OK;
    }
    if (!nested && element_is_discontinuous(fine->element) && space_has_face_terms(coarse) &&
        (type->degree == 0 || type->places == element_types[fine->element].places)) {
        TRY(csr_allocate(pool, rows, columns, rows, matrix, error));
        copy_to_cells(coarse, fine, matrix);
        return CAIRN_OK;
    }
    REQUIRE(!nested || type->simplex, CAIRN_ERROR_FAILED,
            "there is no prolongation from %s to %s on the next level", type->name,
            element_name(fine->element));
    TRY(csr_allocate(pool, rows, columns, (Offset)rows * coarse->cell_nodes, matrix, error));
    return interpolate_nodes(coarse, fine, matrix, error);
}

Status space_prolongation(Pool *pool, const Space *coarse, const Space *fine, Csr *prolongation,
                          Error *error) {
    REQUIRE(fine->level == coarse->level || fine->level == coarse->level + 1, CAIRN_ERROR_FAILED,
            "there is no prolongation from mesh level %d to %d", coarse->level, fine->level);
    TRY(build_rows(pool, coarse, fine, prolongation, error));
    RESIZE(pool, prolongation->column, csr_entries(prolongation));
    RESIZE(pool, prolongation->value, csr_entries(prolongation));
    return CAIRN_OK;
}

bool space_cuts_depend_on_level(const Space *space) {
    const ProblemData *const data = space->problem->data;
    bool depends = data->medium != NULL;
    for (Index r = 0; r < space->mesh->region_count; r++) {
        depends |= data->materials[r].kappa.varies;
    }
    return depends && space->continuity == CONTINUITY_SPLIT;
}

/* Marks the cells that may have a node in the same place as another. */
static Status mark_cut_cells(Pool *pool, const Space *space, bool **is_cut, Error *error) {
    enum { SEVERAL = -1 };
    const Mesh *const mesh = space->mesh;
    Index *node_at = NULL; /* each vertex; from 1 */
    ALLOCATE_ZEROED(pool, node_at, mesh->vertex_count);
    ALLOCATE_ZEROED(pool, *is_cut, mesh->cell_count);
    for (int pass = 0; pass < 2; pass++) {
        for (Index cell = 0; cell < mesh->cell_count; cell++) {
            Index buffer[MAX_CORNERS];
            Index nodes[MAX_CELL_NODES];
            int count = 0;
            const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
            space_cell_nodes(space, cell, nodes);
            for (int i = 0; i < count; i++) {
                Index *const seen = &node_at[corners[i]];
                *seen = *seen == 0 || *seen == nodes[i] + 1 ? nodes[i] + 1 : SEVERAL;
                (*is_cut)[cell] |= *seen == SEVERAL || space->element == ELEMENT_P2;
            }
        }
    }
    return CAIRN_OK;
}

/* `first` has, for each fine node, the first coarse one that was found in its place, from 1. */
static void join_at_corners(const Space *coarse, const Space *fine, Index cell, Index *first,
                            Index *sets) {
    Index fine_nodes[MAX_CELL_NODES];
    space_cell_nodes(fine, cell, fine_nodes);
    for (int corner = 0; corner <= fine->mesh->dim; corner++) {
        Basis basis;
        Index nodes[MAX_CELL_NODES];
        Index *const found = &first[fine_nodes[corner]];
        space_cell_nodes(coarse, coarse_basis_at(coarse, fine, cell, corner, &basis), nodes);
        for (int j = 0; j < coarse->cell_nodes; j++) {
            if (basis.value[j] == 1) {
                *found = *found == 0 ? nodes[j] + 1 : *found;
                sets_join(sets, *found - 1, nodes[j]);
            }
        }
    }
}

Status space_close_cuts(Pool *pool, Space *coarse, const Space *fine, Error *error) {
    if (coarse->level == fine->level || !space_cuts_depend_on_level(coarse)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    bool *is_cut = NULL;
    Index *first = NULL;
    Index *sets = NULL;
    TRY(mark_cut_cells(&scratch, coarse, &is_cut, error));
    ALLOCATE_ZEROED(&scratch, first, fine->node_count);
    ALLOCATE(&scratch, sets, coarse->node_count);
    sets_reset(sets, coarse->node_count);
    for (Index cell = 0; cell < fine->mesh->cell_count; cell++) {
        if (is_cut[mesh_levels_parent(fine->problem->levels, fine->level, cell)]) {
            join_at_corners(coarse, fine, cell, first, sets);
        }
    }
    const Offset slots = (Offset)coarse->mesh->cell_count * coarse->cell_nodes;
    Index *nodes = NULL;
    ALLOCATE(pool, nodes, slots);
    coarse->unknown_count = coarse->node_count = sets_number(sets, coarse->node_count);
    for (Offset slot = 0; slot < slots; slot++) {
        nodes[slot] = sets[coarse->nodes_of_cell[slot]];
    }
    coarse->nodes_of_cell = nodes;
    return CAIRN_OK;
}
