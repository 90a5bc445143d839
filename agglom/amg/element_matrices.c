#include "agglom/amg/element_matrices.h"

#include "agglom/partition/votes.h"
#include "fem/assembly/assemble.h"
#include "fem/assembly/pattern.h"

/* A pivot below this share of its diagonal entry is rounding noise. */
static const double smallest_pivot = 1e-13;

/* Sets `row` for each node, and lists and marks the cells that touch a wanted row. */
static Status list_cells(Pool *pool, const System *system, const bool *is_wanted, Index *row,
                         bool *is_listed, Elements *elements, Error *error) {
    const Space *const space = system->space;
    SCRATCH_POOL(scratch);
    bool *node_is_wanted = NULL;
    ALLOCATE(&scratch, node_is_wanted, space->node_count);
    ALLOCATE(pool, elements->cells, space->mesh->cell_count);
    PARALLEL_FOR (node, space->node_count) {
        const Index unknown = space_node_unknown(space, node);
        const Index own = system_row_of(system, unknown);
        row[node] = own == NO_INDEX && unknown != NO_INDEX ? GHOST_ROW : own;
        node_is_wanted[node] = own != NO_INDEX && is_wanted[own];
    }
    const Range cells = {0, space->mesh->cell_count};
    FOR_EACH_BLOCK (block, cells) {
        NodeBuffer buffer;
        const Index *node = block_nodes(space, block, buffer);
        for (Index cell = block.begin; cell < block.end; cell++) {
            bool touches = false;
            for (const Index *const end = node + space->cell_nodes; node < end; node++) {
                touches |= node_is_wanted[*node];
            }
            is_listed[cell] = touches;
            if (touches) {
                elements->cells[elements->cell_count++] = cell;
            }
        }
    }
    return CAIRN_OK;
}

/* Returns the end of the cell's rows. */
static Index *append_rows(const Space *space, const Index *row_of_node, Index cell, Index *rows) {
    Index nodes[MAX_CELL_NODES];
    space_cell_nodes(space, cell, nodes);
    for (int i = 0; i < space->cell_nodes; i++) {
        *rows++ = row_of_node[nodes[i]];
    }
    return rows;
}

static Status list_faces(Pool *pool, const bool *is_listed, Elements *elements, Index *count,
                         Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = elements->space;
    const Mesh *const mesh = space->mesh;
    Index *across = NULL;
    TRY(pattern_find_jumps(&scratch, space, &across, error));
    const int sides = across != NULL ? mesh->dim + 1 : 0;
    const Offset most = (Offset)mesh->cell_count * sides / 2 + mesh_patch_facet_count(mesh);
    REQUIRE(mesh->cell_count + most <= INDEX_MAX, CAIRN_ERROR_INAPPLICABLE, "too many faces");
    ALLOCATE(pool, elements->faces, most);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        for (int side = 0; side < sides; side++) {
            const Index other = across[(Offset)cell * sides + side];
            if (other > cell && (is_listed[cell] || is_listed[other])) {
                elements->faces[(*count)++] = (PenalisedFace){cell, other, side};
            }
        }
    }
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        if (space->problem->data->conditions[facet->patch].dirichlet && is_listed[facet->cell]) {
            elements->faces[(*count)++] = (PenalisedFace){facet->cell, NO_INDEX, facet->side};
        }
    }
    return CAIRN_OK;
}

Status elements_create(Pool *pool, const System *system, const bool *is_wanted, Elements *elements,
                       Error *error) {
    const Space *const space = system->space;
    SCRATCH_POOL(scratch);
    Index *row_of_node = NULL;
    bool *is_listed = NULL;
    ALLOCATE(&scratch, row_of_node, space->node_count);
    ALLOCATE(&scratch, is_listed, space->mesh->cell_count);
    *elements = (Elements){.space = space};
    TRY(list_cells(pool, system, is_wanted, row_of_node, is_listed, elements, error));
    const Index cells = elements->cell_count;
    Index faces = 0;
    if (space_has_face_terms(space)) {
        TRY(list_faces(pool, is_listed, elements, &faces, error));
    }
    elements->count = cells + faces;
    ALLOCATE(pool, elements->start, (Offset)elements->count + 1);
    ALLOCATE(pool, elements->row, (cells + 2 * (Offset)faces) * space->cell_nodes);
    Index *next = elements->row;
    for (Index e = 0; e < elements->count; e++) {
        elements->start[e] = next - elements->row;
        next = append_rows(space, row_of_node,
                           e < cells ? elements->cells[e] : elements->faces[e - cells].cell, next);
        if (e >= cells && elements->faces[e - cells].other != NO_INDEX) {
            next = append_rows(space, row_of_node, elements->faces[e - cells].other, next);
        }
    }
    elements->start[elements->count] = next - elements->row;
    return CAIRN_OK;
}

/* The flux terms would make a face's matrix indefinite, and a stable form is equivalent to the one
 * without them. They cancel in the symmetric part of the nonsymmetric form. */
static Status penalty_matrix(Space space, const PenalisedFace *face, int size, double *matrix,
                             Error *error) {
    Problem problem = *space.problem;
    problem.dg.form = FORM_NIPG;
    space.problem = &problem;
    FaceCell inner;
    FaceCell outer;
    TRY(face_cell_load(&space, face->cell, &inner, error));
    if (face->other != NO_INDEX) {
        TRY(face_cell_load(&space, face->other, &outer, error));
    }
    face_matrix(&space, &inner, face->side, face->other != NO_INDEX ? &outer : NULL, matrix);
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < i; j++) {
            matrix[i * size + j] = (matrix[i * size + j] + matrix[j * size + i]) / 2;
        }
    }
    mirror_lower(size, matrix);
    return CAIRN_OK;
}

static void eliminate_ghosts(int size, const Index *rows, double *matrix) {
    double diagonal[MAX_FACE_NODES];
    for (int i = 0; i < size; i++) {
        diagonal[i] = matrix[i * size + i];
    }
    for (int ghost = 0; ghost < size; ghost++) {
        const double *const pivot_row = matrix + ghost * size;
        if (rows[ghost] != GHOST_ROW || pivot_row[ghost] <= smallest_pivot * diagonal[ghost]) {
            continue;
        }
        for (int i = 0; i < size; i++) {
            const double factor = i == ghost ? 0 : matrix[i * size + ghost] / pivot_row[ghost];
            for (int j = 0; j < size; j++) {
                matrix[i * size + j] -= factor * pivot_row[j];
            }
        }
    }
}

Status elements_matrix(const Elements *elements, Index element, double *matrix, Error *error) {
    const Space *const space = elements->space;
    const Index cells = elements->cell_count;
    const int size = elements_size(elements, element);
    TRY(element < cells
            ? assemble_cell_matrix(space, elements->cells[element], matrix, error)
            : penalty_matrix(*space, &elements->faces[element - cells], size, matrix, error));
    eliminate_ghosts(size, elements->row + elements->start[element], matrix);
    return CAIRN_OK;
}
