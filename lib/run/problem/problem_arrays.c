/* Problems from a caller's own arrays. */
#include "run/problem/problem_setup.h"

#include "core/timer.h"
#include "mesh/builder.h"
#include "run/options/thread_count.h"
#include "run/problem/given_nodes.h"
#include "run/run.h"

static Status copy_matrix(Pool *pool, const CairnCsr *given, Csr *matrix, Error *error) {
    const Index rows = given->rows;
    REQUIRE(rows >= 0 && given->row_start != NULL && given->row_start[0] == 0, CAIRN_ERROR_INPUT,
            "a matrix needs a count of rows, and offsets that start from 0");
    for (Index i = 0; i < rows; i++) {
        REQUIRE(given->row_start[i] <= given->row_start[i + 1], CAIRN_ERROR_INPUT,
                "row %d of the matrix ends before it starts", i);
    }
    const Offset entries = given->row_start[rows];
    REQUIRE(entries == 0 || (given->column != NULL && given->value != NULL), CAIRN_ERROR_INPUT,
            "the matrix has no columns or no values");
    SCRATCH_POOL(scratch);
    Index *row = NULL;
    ALLOCATE(&scratch, row, entries);
    for (Index i = 0; i < rows; i++) {
        for (Offset k = given->row_start[i]; k < given->row_start[i + 1]; k++) {
            REQUIRE(given->column[k] >= 0 && given->column[k] < rows, CAIRN_ERROR_INPUT,
                    "row %d of the matrix has column %d, outside 0..%d", i, given->column[k],
                    rows - 1);
            row[k] = i;
        }
    }
    TRY(csr_from_triplets(pool, rows, rows, entries, row, given->column, given->value, matrix,
                          error));
    return csr_validate(matrix, error);
}

typedef struct {
    const CairnCsr *matrix;
    const double *rhs;
    const CairnNodes *nodes;
} MatrixInput;

static Status build_from_csr(CairnProblem *problem, const void *context, Error *error) {
    const MatrixInput *const input = context;
    USE_THREADS(threads_available());
    const double start = timer_now();
    Pool *const pool = &problem->pool;
    System *const system = &problem->system;
    *system = (System){.block_size = 1};
    TRY(copy_matrix(pool, input->matrix, &system->matrix, error));
    const Index rows = system->matrix.rows;
    TRY(copy_rhs(pool, rows, input->rhs, &system->rhs, error));
    TRY(nodes_from_given(pool, NULL, rows, input->nodes, NULL, &system->nodes, error));
    TRY(system_examine(pool, system, error));
    problem->name = "matrix";
    problem->assemble_seconds = timer_now() - start;
    return CAIRN_OK;
}

Status cairn_problem_from_csr(const CairnCsr *matrix, const double *rhs, CairnProblem **problem,
                              Error *error) {
    return cairn_problem_from_csr_with_nodes(matrix, rhs, NULL, problem, error);
}

Status cairn_problem_from_csr_with_nodes(const CairnCsr *matrix, const double *rhs,
                                         const CairnNodes *nodes, CairnProblem **problem,
                                         Error *error) {
    return problem_build(build_from_csr, &(MatrixInput){matrix, rhs, nodes}, problem, error);
}

static Status check_corners(const char *what, const Index *corners, Offset count, int each,
                            Index vertex_count, Error *error) {
    for (Offset k = 0; k < count * each; k++) {
        REQUIRE(corners[k] >= 0 && corners[k] < vertex_count, CAIRN_ERROR_INPUT,
                "%s %lld has vertex %d, outside 0..%d", what, (long long)(k / each), corners[k],
                vertex_count - 1);
    }
    return CAIRN_OK;
}

static int facet_corners_of(const CairnMeshArrays *mesh) {
    return mesh->cell_corners == mesh->dim + 1 ? mesh->dim : mesh->cell_corners / 2;
}

static Status check_mesh(const CairnMeshArrays *mesh, Error *error) {
    REQUIRE(mesh->dim == 2 || mesh->dim == 3, CAIRN_ERROR_INPUT, "a mesh has 2 or 3 dimensions");
    REQUIRE(mesh->cell_corners == mesh->dim + 1 || mesh->cell_corners == 1 << mesh->dim,
            CAIRN_ERROR_INPUT, "a cell in %dD has %d or %d corners, not %d", mesh->dim,
            mesh->dim + 1, 1 << mesh->dim, mesh->cell_corners);
    REQUIRE(mesh->vertex_count > 0 && mesh->coordinates != NULL && mesh->cell_count > 0 &&
                mesh->cells != NULL,
            CAIRN_ERROR_INPUT, "the mesh has no vertices or no cells");
    REQUIRE(mesh->facet_count == 0 ||
                (mesh->facet_count > 0 && mesh->facets != NULL && mesh->facet_tags != NULL),
            CAIRN_ERROR_INPUT, "the boundary facets need corners and tags");
    TRY(check_corners("cell", mesh->cells, mesh->cell_count, mesh->cell_corners, mesh->vertex_count,
                      error));
    return check_corners("facet", mesh->facets, mesh->facet_count, facet_corners_of(mesh),
                         mesh->vertex_count, error);
}

static Status build_mesh(Pool *pool, const CairnMeshArrays *given, bool merge_points, Mesh *mesh,
                         Error *error) {
    TRY(check_mesh(given, error));
    SCRATCH_POOL(scratch);
    MeshBuilder *builder = NULL;
    TRY(mesh_builder_create(&scratch, &builder, error));
    for (Offset vertex = 0; vertex < given->vertex_count; vertex++) {
        const double *const at = given->coordinates + vertex * given->dim;
        const double position[3] = {at[0], at[1], given->dim == 3 ? at[2] : 0};
        TRY(mesh_builder_add_point(builder, position, error));
    }
    const int corners = given->cell_corners;
    const bool simplices = corners == given->dim + 1;
    const Shape plane = simplices ? SHAPE_TRIANGLE : SHAPE_QUADRILATERAL;
    const Shape solid = simplices ? SHAPE_TETRAHEDRON : SHAPE_HEXAHEDRON;
    for (Offset cell = 0; cell < given->cell_count; cell++) {
        const int tag = given->cell_tags != NULL ? given->cell_tags[cell] : 1;
        TRY(mesh_builder_add_element(builder, given->dim == 2 ? plane : solid,
                                     given->cells + cell * corners, corners, &tag, 1, error));
    }
    const int each = facet_corners_of(given);
    for (Offset facet = 0; facet < given->facet_count; facet++) {
        const Index *const ends = given->facets + facet * each;
        const int *const tag = &given->facet_tags[facet];
        TRY(given->dim == 2 ? mesh_builder_add_segment(builder, ends, tag, 1, error)
                            : mesh_builder_add_element(builder, plane, ends, each, tag, 1, error));
    }
    if (merge_points) {
        mesh_builder_merge_points(builder);
    }
    return mesh_builder_finish(pool, builder, mesh, error);
}

Status take_mesh_with_notes(Pool *pool, const CairnOptions *options, const CairnMeshArrays *given,
                            Mesh *mesh, Error *error) {
    MeshFileOptions values;
    TRY(mesh_file_options_read(options, &values, error));
    TRY(build_mesh(pool, given, values.merge_points, mesh, error));
    SCRATCH_POOL(scratch);
    MeshSurvey survey;
    TextList notes = {0};
    TRY(mesh_survey(&scratch, mesh, &survey, &notes, error));
    for (int i = 0; i < notes.count; i++) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s", notes.items[i]);
    }
    return CAIRN_OK;
}

typedef struct {
    const CairnMeshArrays *mesh;
    const CairnOptions *options;
} MeshInput;

static Status build_from_mesh(CairnProblem *problem, const void *context, Error *error) {
    const MeshInput *const input = context;
    SourceOptions source;
    ProblemOptions equation;
    int threads = 0;
    TRY(cairn_options_check(input->options, error));
    TRY(problem_options_read(&problem->pool, input->options, &source, &equation, error));
    REQUIRE(source_option_name(&source) == NULL, CAIRN_ERROR_INPUT,
            "--%s cannot be combined with a mesh given as arrays", source_option_name(&source));
    TRY(options_thread_count(input->options, &threads, error));
    USE_THREADS(threads);
    Mesh mesh;
    TRY(take_mesh_with_notes(&problem->pool, input->options, input->mesh, &mesh, error));
    problem->name = "mesh";
    return problem_discretise(problem, &mesh, input->options, &source, &equation, error);
}

Status cairn_problem_from_mesh(const CairnMeshArrays *mesh, const CairnOptions *options,
                               CairnProblem **problem, Error *error) {
    return problem_build(build_from_mesh, &(MeshInput){mesh, options}, problem, error);
}
