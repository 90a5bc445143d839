/* Problems from a caller's own arrays. */
#include "run/problem/problem_setup.h"

#include "core/timer.h"
#include "mesh/builder.h"
#include "run/options/thread_count.h"
#include "run/problem/caller_csr.h"
#include "run/problem/given_nodes.h"
#include "run/problem/mesh_edits.h"
#include "run/run.h"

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
    TRY(caller_csr_copy(pool, input->matrix, input->matrix->rows, &system->matrix, error));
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

/* How many of a row's places hold vertices; -1 fills the others. */
static int count_corners(const Index *row, int places) {
    while (places > 0 && row[places - 1] == -1) {
        places--;
    }
    return places;
}

/* SHAPE_MIXED if there is none. */
static Shape shape_with(int dim, int corners) {
    Shape shape = 0;
    while (shape < SHAPE_MIXED && (shape_info(shape)->dim != dim || corners == 0 ||
                                   shape_info(shape)->corner_count != corners)) {
        shape++;
    }
    return shape;
}

static Status add_rows(MeshBuilder *builder, const CairnMeshArrays *mesh, int dim, Offset count,
                       int places, const Index *rows, const int *tags, Error *error) {
    const char *const what = dim == mesh->dim ? "cell" : "facet";
    for (Offset i = 0; i < count; i++) {
        const Index *const row = rows + i * places;
        const int corners = count_corners(row, places);
        const Shape shape = shape_with(dim, corners);
        const int checked = shape != SHAPE_MIXED ? corners : places;
        for (int k = 0; k < checked; k++) {
            REQUIRE(row[k] >= 0 && row[k] < mesh->vertex_count, CAIRN_ERROR_INPUT,
                    "%s %lld has vertex %d, outside 0..%d", what, (long long)i, row[k],
                    mesh->vertex_count - 1);
        }
        const int tag = tags != NULL ? tags[i] : 1;
        TRY(dim == 1 ? mesh_builder_add_segment(builder, row, &tag, 1, error)
                     : mesh_builder_add_element(builder, shape, row, corners, &tag, 1, error));
    }
    return CAIRN_OK;
}

static Status check_mesh(const CairnMeshArrays *mesh, Error *error) {
    REQUIRE(mesh->dim == 2 || mesh->dim == 3, CAIRN_ERROR_INPUT, "a mesh has 2 or 3 dimensions");
    REQUIRE(shape_with(mesh->dim, mesh->cell_corners) != SHAPE_MIXED, CAIRN_ERROR_INPUT,
            "a cell in %dD has %s corners, not %d", mesh->dim,
            mesh->dim == 2 ? "3 or 4" : "4, 5, 6 or 8", mesh->cell_corners);
    REQUIRE(mesh->vertex_count > 0 && mesh->coordinates != NULL && mesh->cell_count > 0 &&
                mesh->cells != NULL,
            CAIRN_ERROR_INPUT, "the mesh has no vertices or no cells");
    REQUIRE(mesh->facet_count == 0 ||
                (mesh->facet_count > 0 && mesh->facets != NULL && mesh->facet_tags != NULL),
            CAIRN_ERROR_INPUT, "the boundary facets need corners and tags");
    return CAIRN_OK;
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
    const int dim = given->dim;
    const int facet_places = dim == 3 && given->cell_corners > 4 ? 4 : dim;
    TRY(add_rows(builder, given, dim, given->cell_count, given->cell_corners, given->cells,
                 given->cell_tags, error));
    TRY(add_rows(builder, given, dim - 1, given->facet_count, facet_places, given->facets,
                 given->facet_tags, error));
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
    TRY(mesh_fit_image(pool, options, mesh->shape, mesh, error)); /* refuses --extent */
    return mesh_apply_removals(pool, options, mesh, error);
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
