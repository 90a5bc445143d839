#include "fem/cases.h"

#include "baseline/direct.h"
#include "io/mesh_file.h"
#include "linalg/vector.h"
#include "mesh/box.h"
#include "mesh/domains.h"
#include "support/option_words.h"

#include <math.h>
#include <string.h>

static Status store_box(Pool *pool, double warp, Mesh *mesh, Error *error) {
    const Mesh box = *mesh;
    int count = shape_info(box.shape)->corner_count;
    mesh->grid = NULL;
    ALLOCATE(pool, mesh->coordinates, box.vertex_count * box.dim);
    ALLOCATE(pool, mesh->cell_vertices, box.cell_count * count);
    ALLOCATE_ZEROED(pool, mesh->cell_regions, box.cell_count);
    for (Index v = 0; v < box.vertex_count; v++) {
        double position[3];
        mesh_vertex_position(&box, v, position);
        for (int k = 0; k < box.dim; k++) {
            mesh->coordinates[v * box.dim + k] =
                position[k] + (v == box.vertex_count / 2 ? warp * (k - 0.8) : 0);
        }
    }
    for (Index cell = 0; cell < box.cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        const Index *const corners = mesh_cell_corners(&box, cell, buffer, &count);
        memcpy(mesh->cell_vertices + cell * count, corners, count * sizeof(Index));
    }
    return CAIRN_OK;
}

static Status create_mesh(Pool *pool, Domain domain, bool cubes, Mesh *mesh, Error *error) {
    if (domain == DOMAIN_DG_CUBE) {
        return mesh_create_dg_cube(pool, mesh, error);
    }
    if (domain == DOMAIN_DG_FICHERA) {
        return mesh_create_dg_fichera(pool, mesh, error);
    }
    const bool solid = domain == DOMAIN_CUBE || domain == DOMAIN_BOX_3D ||
                       domain == DOMAIN_STORED_3D || domain == DOMAIN_WARPED_3D;
    const Shape shapes[2][2] = {{SHAPE_TRIANGLE, SHAPE_QUADRILATERAL},
                                {SHAPE_TETRAHEDRON, SHAPE_HEXAHEDRON}};
    if (domain <= DOMAIN_CUBE) {
        return mesh_create_inclusions(pool, shapes[solid][cubes], mesh, error);
    }
    const Grid grid = {
        .cells = {2, 2, 2}, .upper = {1, 0.9, 1.1}, .mirrored = domain == DOMAIN_MIRRORED};
    TRY(mesh_create_box(pool, &grid, shapes[solid][cubes], mesh, error));
    return domain < DOMAIN_STORED_2D
               ? CAIRN_OK
               : store_box(pool, domain >= DOMAIN_WARPED_2D ? 0.1 : 0, mesh, error);
}

static ProblemOptions parse_options(Pool *pool, const char *options) {
    ProblemOptions parsed = {0};
    read_options(pool, (const SettingGroup[]){{problem_settings, 0}, {0}}, options, ' ', &parsed);
    return parsed;
}

static Status create_on_levels(Pool *pool, const ProblemOptions *options, Case *made,
                               Error *error) {
    TRY(problem_create(pool, &made->levels, options, &made->problem, error));
    TRY(space_create(pool, &made->problem, made->levels.count - 1, made->problem.element,
                     CONTINUITY_PLAIN, &made->space, error));
    return system_from_space(pool, &made->space, &made->system, error);
}

Status case_create(Pool *pool, Domain domain, int level, const char *options, Case *made,
                   Error *error) {
    const ProblemOptions parsed = parse_options(pool, options);
    Mesh mesh;
    TRY(create_mesh(pool, domain, parsed.space >= 0 && element_needs_cubes((Element)parsed.space),
                    &mesh, error));
    const bool bisect = domain == DOMAIN_DG_CUBE || domain == DOMAIN_DG_FICHERA;
    TRY(mesh_levels_create(pool, &mesh, level, bisect ? REFINEMENT_BISECTION : REFINEMENT_RED,
                           &made->levels, error));
    return create_on_levels(pool, &parsed, made, error);
}

Case *case_on_mesh(Pool *pool, const Mesh *mesh, int level, const char *options) {
    Error error[1];
    const ProblemOptions parsed = parse_options(pool, options);
    Case *const made = NEW_ARRAY(Case, 1);
    assert_ok(mesh_levels_create(pool, mesh, level, REFINEMENT_RED, &made->levels, error));
    assert_ok(create_on_levels(pool, &parsed, made, error));
    return made;
}

Case *case_read(Pool *pool, const char *contents, int level, const char *options) {
    Error error[1];
    Mesh mesh;
    assert_ok(mesh_file_read(pool, temporary_file(pool, "mesh", contents, strlen(contents)), NULL,
                             &mesh, NULL, error));
    return case_on_mesh(pool, &mesh, level, options);
}

Case *case_new(Pool *pool, Domain domain, int level, const char *options) {
    Error error[1];
    Case *const made = NEW_ARRAY(Case, 1);
    assert_ok(case_create(pool, domain, level, options, made, error));
    assert_ok(csr_validate(&made->system.matrix, error));
    return made;
}

double *case_solve(Pool *pool, const System *system) {
    Error error[1];
    const Method *const methods[] = {system->symmetric ? &method_cholmod : &method_lu, NULL};
    const Setup setup = {.pool = pool, .system = system, .methods = methods};
    Preconditioner direct = {0};
    assert_ok(preconditioner_create(&setup, methods[0]->name, &direct, error));
    double *const x = NEW_ARRAY(double, system->matrix.rows);
    operator_apply(&direct.inverse, system->rhs, x);
    return x;
}

double case_energy(Pool *pool, const System *system) {
    return vector_dot(system->matrix.rows, system->rhs, case_solve(pool, system));
}

double case_field_energy(Pool *pool, const Case *made) {
    Error error[1];
    double energy = 0;
    assert_ok(solution_energy(&(SeenSolution){&made->space, .x = case_solve(pool, &made->system)},
                              &energy, error));
    return energy;
}

ErrorNorms case_errors(Pool *pool, Domain domain, int level, const char *options) {
    Error error[1];
    const Case *const made = case_new(pool, domain, level, options);
    ErrorNorms norms;
    assert_ok(solution_errors(&(SeenSolution){&made->space, case_solve(pool, &made->system),
                                              .null_space = made->system.null_space},
                              &norms, error));
    return norms;
}

double matrix_gap(const Csr *a, const Csr *b) {
    assert_int_equal(a->rows, b->rows);
    const Csr *const both[2] = {a, b};
    double gap = 0;
    double largest = 0;
    for (int m = 0; m < 2; m++) {
        for (Index i = 0; i < a->rows; i++) {
            for (Offset k = both[m]->row_start[i]; k < both[m]->row_start[i + 1]; k++) {
                const double value = both[m]->value[k];
                gap = fmax(gap, fabs(value - csr_entry(both[1 - m], i, both[m]->column[k])));
                largest = fmax(largest, fabs(value));
            }
        }
    }
    return gap > 0 ? gap / largest : 0;
}
