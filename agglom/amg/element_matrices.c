#include "agglom/amg/element_matrices.h"

#include "fem/assembly/assemble.h"
#include "fem/assembly/pattern.h"

/* A pivot below this share of its diagonal entry is rounding noise. */
static const double smallest_pivot = 1e-13;

static void find_rows(const System *system, Index cell, Index *rows) {
    Index unknowns[MAX_CELL_NODES];
    space_cell_unknowns(system->space, cell, unknowns);
    for (int node = 0; node < system->space->cell_nodes; node++) {
        const Index row = system_row_of(system, unknowns[node]);
        rows[node] = row == NO_INDEX && unknowns[node] != NO_INDEX ? GHOST_ROW : row;
    }
}

static Status list_faces(Pool *pool, Elements *elements, Index *count, Error *error) {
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
            if (other > cell) {
                elements->faces[(*count)++] = (PenalisedFace){cell, other, side};
            }
        }
    }
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        if (space->problem->data->conditions[facet->patch].dirichlet) {
            elements->faces[(*count)++] = (PenalisedFace){facet->cell, NO_INDEX, facet->side};
        }
    }
    return CAIRN_OK;
}

Status elements_create(Pool *pool, const System *system, Elements *elements, Error *error) {
    const Space *const space = system->space;
    const Index cells = space->mesh->cell_count;
    Index faces = 0;
    *elements = (Elements){.space = space};
    if (space_has_face_terms(space)) {
        TRY(list_faces(pool, elements, &faces, error));
    }
    elements->count = cells + faces;
    ALLOCATE(pool, elements->start, (Offset)elements->count + 1);
    ALLOCATE(pool, elements->row, (cells + 2 * (Offset)faces) * space->cell_nodes);
    Offset filled = 0;
    for (Index e = 0; e < elements->count; e++) {
        elements->start[e] = filled;
        find_rows(system, e < cells ? e : elements->faces[e - cells].cell, elements->row + filled);
        filled += space->cell_nodes;
        if (e >= cells && elements->faces[e - cells].other != NO_INDEX) {
            find_rows(system, elements->faces[e - cells].other, elements->row + filled);
            filled += space->cell_nodes;
        }
    }
    elements->start[elements->count] = filled;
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
    const Index cells = space->mesh->cell_count;
    const int size = elements_size(elements, element);
    TRY(element < cells
            ? assemble_cell_matrix(space, element, matrix, error)
            : penalty_matrix(*space, &elements->faces[element - cells], size, matrix, error));
    eliminate_ghosts(size, elements->row + elements->start[element], matrix);
    return CAIRN_OK;
}
