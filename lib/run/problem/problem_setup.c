/* From options to an assembled system. */
#include "run/problem/problem_setup.h"

#include "core/threads.h"
#include "core/timer.h"
#include "fem/immersed/resolution.h"
#include "fem/space/element.h"
#include "fem/space/jacobians.h"
#include "io/mesh_file.h"
#include "mesh/box.h"
#include "parallel/mesh_system.h"
#include "parallel/mesh_transit.h"
#include "parallel/polytope_system.h"
#include "parallel/scatter.h"
#include "run/problem/agglomerated.h"
#include "run/problem/mesh_edits.h"
#include "run/problem/presets.h"
#include "run/problem/system_files.h"
#include "run/run.h"
#include "system/bare/nodes.h"

#include <math.h>

Status problem_build(ProblemBuilder *build, const void *input, CairnProblem **problem,
                     Error *error) {
    Pool pool = {0};
    *problem = NULL;
    ALLOCATE(&pool, *problem, 1);
    **problem = (CairnProblem){.pool = pool};
    const Status status = build(*problem, input, error);
    if (status != CAIRN_OK) {
        cairn_problem_destroy(problem);
    }
    return status;
}

void cairn_problem_destroy(CairnProblem **problem) {
    if (*problem != NULL) {
        Pool pool = (*problem)->pool;
        pool_release(&pool);
        *problem = NULL;
    }
}

CairnCsr cairn_problem_matrix(const CairnProblem *problem) {
    const Csr *const matrix = &problem->system.matrix;
    return (CairnCsr){matrix->rows, matrix->row_start, matrix->column, matrix->value};
}

const double *cairn_problem_rhs(const CairnProblem *problem) {
    return problem->system.rhs;
}

Status read_mesh_with_notes(Pool *pool, Pool *file_pool, const CairnOptions *options,
                            const InputFile *file, Mesh *mesh, MeshFileReport *report,
                            Error *error) {
    MeshFileOptions values;
    MeshFileReport found;
    TRY(mesh_file_options_read(options, &values, error));
    TRY(mesh_file_consume(pool, file_pool, file, values, mesh, &found, error));
    for (int i = 0; i < found.notes.count; i++) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s: %s", file->path, found.notes.items[i]);
    }
    if (report != NULL) {
        *report = found;
    }
    return CAIRN_OK;
}

static Status load_mesh(Pool *pool, const CairnOptions *options, const char *path, Mesh *mesh,
                        Error *error) {
    if (options_attachments(options).mesh != NULL) { /* the caller has read it */
        *mesh = *options_attachments(options).mesh;
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    InputFile file;
    options_notify(options, CAIRN_EVENT_PROGRESS, "reading %s", path);
    TRY(input_file_load(&scratch, path, &file, error));
    return read_mesh_with_notes(pool, &scratch, options, &file, mesh, NULL, error);
}

static Shape shape_for_space(int space, int dim) {
    if (space != SETTING_AUTO && element_needs_cubes(space)) {
        return dim == 2 ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON;
    }
    return dim == 2 ? SHAPE_TRIANGLE : SHAPE_TETRAHEDRON;
}

static Status apply_extent(const char *extent, int dim, Grid *grid, Error *error) {
    int extent_dim = dim;
    if (extent != NULL) {
        TRY(parse_extent(extent, grid, &extent_dim, error));
    }
    REQUIRE(extent_dim == dim, CAIRN_ERROR_INPUT, "--extent is %dD, but the box is %dD", extent_dim,
            dim);
    return CAIRN_OK;
}

/* The options change the 2D grid that is given. */
static Status create_box(Pool *pool, const SourceOptions *source, Grid grid, int space, Mesh *mesh,
                         Error *error) {
    int dim = 2;
    if (source->box != NULL) {
        TRY(parse_box(source->box, &grid, &dim, error));
    }
    TRY(apply_extent(source->extent, dim, &grid, error));
    if (mesh_create_box(pool, &grid, shape_for_space(space, dim), mesh, error) != CAIRN_OK) {
        return source->box != NULL ? error_prefix(error, "--box %s", source->box)
                                   : error_prefix(error, "--extent");
    }
    return CAIRN_OK;
}

static Status create_preset(Pool *pool, const Preset *preset, const SourceOptions *source,
                            int space, Mesh *mesh, Error *error) {
    TRY(preset->create_mesh(pool, shape_for_space(space, preset->dim), mesh, error));
    if (source->extent != NULL) {
        REQUIRE(mesh->grid != NULL, CAIRN_ERROR_INPUT, "--extent needs a box, and %s is none",
                preset->name);
        Grid *grid = NULL;
        ALLOCATE(pool, grid, 1);
        *grid = *mesh->grid;
        mesh->grid = grid;
        TRY(apply_extent(source->extent, mesh->dim, grid, error));
    }
    return CAIRN_OK;
}

static Status note_resolution(const CairnOptions *options, const Space *space, Error *error) {
    SCRATCH_POOL(scratch);
    Text warning = {.pool = &scratch};
    TRY(resolution_describe(space, &warning, error));
    if (warning.chars != NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s", warning.chars);
    }
    return CAIRN_OK;
}

static bool is_polytopal(const Mesh *mesh, const CairnOptions *options, int space) {
    return agglomerated_by(options) != NULL ||
           (element_is_discontinuous(space) && !shape_is_simplex(mesh->shape));
}

/* The space on the whole mesh. */
static Status create_space(CairnProblem *problem, const Mesh *mesh, const CairnOptions *options,
                           const SourceOptions *source, const ProblemOptions *equation,
                           Error *error) {
    Pool *const pool = &problem->pool;
    const bool agglomerated = agglomerated_by(options) != NULL;
    if (space_require_room(mesh, source->refine, agglomerated ? ELEMENT_DG0 : equation->space,
                           error) != CAIRN_OK ||
        mesh_levels_create(pool, mesh, source->refine, source->refinement, &problem->levels,
                           error) != CAIRN_OK) {
        return source->refine > 0 ? error_prefix(error, "--refine %d", source->refine)
                                  : error->status;
    }
    TRY(problem_create(pool, &problem->levels, equation, &problem->equation, error));
    if (agglomerated) {
        const double start = timer_now();
        TRY(agglomerated_apply(pool, options, equation, &problem->equation, error));
        problem->agglomerate_seconds = timer_now() - start;
    }
    return space_create(pool, &problem->equation, problem->levels.count - 1,
                        problem->equation.element, CONTINUITY_PLAIN, &problem->space, error);
}

static Status discretise_part(CairnProblem *problem, const Mesh *mesh, const SourceOptions *source,
                              const ProblemOptions *equation, Error *error) {
    Pool *const pool = &problem->pool;
    Subdomain *part = NULL;
    ALLOCATE(pool, part, 1);
    const SubdomainPlan plan = {*mesh, source->refine, source->refinement, equation};
    TRY(subdomain_create(pool, &problem->ranks, plan, part, error));
    TRY(space_create(pool, &part->problem, part->levels.count - 1, part->problem.element,
                     CONTINUITY_PLAIN, &problem->space, error));
    return system_from_subdomain(pool, part, &problem->space, &problem->system, error);
}

static Status check_cells(const CairnProblem *problem, const Mesh *mesh,
                          const CairnOptions *options, int refinements, int space, Error *error) {
    SCRATCH_POOL(scratch);
    Text note = {.pool = &scratch};
    if (jacobians_check(mesh, refinements, space, &note, error) != CAIRN_OK) {
        return error_prefix(error, "%s", problem->name);
    }
    if (note.chars != NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s: %s", problem->name, note.chars);
    }
    return CAIRN_OK;
}

/* Decides the space, and checks the options against it. */
static Status settle_space(const Mesh *mesh, const CairnOptions *options, ProblemOptions *equation,
                           Error *error) {
    setting_decide(&equation->space, element_default(mesh));
    if (is_polytopal(mesh, options, equation->space)) {
        REQUIRE(cairn_options_get(options, "face-size") == NULL, CAIRN_ERROR_INPUT,
                "--face-size needs DG on simplices; here h_F is the thickness of the cells");
        REQUIRE(equation->dg.quadrature == QUADRATURE_FULL, CAIRN_ERROR_INPUT,
                "--quadrature low needs DG on simplices");
        /* At a jump the arithmetic one ties a whole polytope to its stiff neighbour's polynomial.
         */
        if (cairn_options_get(options, "average") == NULL) {
            equation->dg.average = AVERAGE_HARMONIC;
        }
    }
    return check_dg_options(options, equation, error);
}

Status problem_discretise(CairnProblem *problem, const Mesh *coarse, const CairnOptions *options,
                          const SourceOptions *source, const ProblemOptions *given, Error *error) {
    const double start = timer_now();
    Pool *const pool = &problem->pool;
    const Ranks *const ranks = &problem->ranks;
    const bool is_shared = ranks->team != NULL;
    const bool is_dealt = is_shared && coarse->grid == NULL;
    Mesh mesh = *coarse;
    if (is_dealt) {
        TRY(mesh_broadcast(pool, ranks, false, &mesh, error));
    }
    ProblemOptions settled = *given;
    const ProblemOptions *const equation = &settled;
    TRY(settle_space(&mesh, options, &settled, error));
    note_lost_conditions(options);
    if (equation->dg.form == FORM_BAUMANN_ODEN && equation->dg.penalty > 0) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "the Baumann-Oden form ignores --penalty; its preconditioner has one, as in "
                       "--pc baumann-oden:penalty=1");
    }
    TRY(check_cells(problem, coarse, options, source->refine, equation->space, error));
    options_notify(options, CAIRN_EVENT_PROGRESS, "assembling");
    if (is_shared && !is_polytopal(&mesh, options, equation->space)) {
        TRY(discretise_part(problem, &mesh, source, equation, error));
    } else {
        if (is_dealt) {
            TRY(mesh_broadcast(pool, ranks, true, &mesh, error));
        }
        TRY(create_space(problem, &mesh, options, source, equation, error));
        TRY(is_shared ? system_from_polytopes(pool, ranks, &problem->space, &problem->system, error)
                      : system_from_space(pool, &problem->space, &problem->system, error));
    }
    problem->assemble_seconds = timer_now() - start - problem->agglomerate_seconds;
    problem->refinements = source->refine;
    if (system_share(&problem->system).total == 0) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "there are no unknowns, since every node has a Dirichlet value; --refine "
                       "adds inner nodes");
    }
    return note_resolution(options, &problem->space, error);
}

Status copy_rhs(Pool *pool, Index size, const double *rhs, const double **copy, Error *error) {
    double *values = NULL;
    ALLOCATE(pool, values, size);
    for (Index i = 0; i < size; i++) {
        values[i] = rhs != NULL ? rhs[i] : 1;
        REQUIRE(isfinite(values[i]), CAIRN_ERROR_INPUT,
                "entry %d of the right-hand side is not finite", i);
    }
    *copy = values;
    return CAIRN_OK;
}

static Status read_system(Pool *pool, CairnProblem *problem, const CairnOptions *options,
                          const SourceOptions *source, Error *error) {
    System *const system = &problem->system;
    int columns = 0;
    TRY(system_files_read(pool, options, source, system, &columns, error));
    REQUIRE(columns <= 1 || problem->ranks.team == NULL, CAIRN_ERROR_INPUT,
            "%s: on several ranks the right-hand side is one column", source->rhs);
    problem->more_columns = MAX(columns - 1, 0);
    if (columns == 0) {
        TRY(copy_rhs(pool, system->matrix.rows, NULL, &system->rhs, error));
    }
    return CAIRN_OK;
}

static Status load_system(CairnProblem *problem, const CairnOptions *options,
                          const SourceOptions *source, Error *error) {
    problem->name = source->matrix;
    SCRATCH_POOL(scratch);
    Team *const team = problem->ranks.team;
    if (problem->ranks.rank == 0) {
        TRY(read_system(team == NULL ? &problem->pool : &scratch, problem, options, source, error));
    }
    TRY(team_check(team, error));
    const double start = timer_now();
    if (team == NULL) {
        TRY(system_examine(&problem->pool, &problem->system, error));
    } else {
        System whole = problem->system;
        if (problem->ranks.rank == 0) {
            TRY(nodes_find_evident(&whole, error));
        }
        TRY(scatter_system(&problem->pool, &problem->ranks, &whole, &problem->system,
                           &problem->file_rows, error));
    }
    problem->assemble_seconds = timer_now() - start;
    return CAIRN_OK;
}

/* Rank 0 deals out what it reads, but every rank must know a box, and what is removed. */
static Status load_on_ranks(CairnProblem *problem, const CairnOptions *options,
                            const SourceOptions *source, Mesh *mesh, Error *error) {
    const Ranks *const ranks = &problem->ranks;
    TRY(ranks->rank == 0 ? load_mesh(&problem->pool, options, source->mesh, mesh, error)
                         : CAIRN_OK);
    TRY(team_check(ranks->team, error));
    const bool on_all = team_max(ranks->team, mesh->grid != NULL) > 0 || source->removals.count > 0;
    return on_all && ranks->rank > 0 ? load_mesh(&problem->pool, options, source->mesh, mesh, error)
                                     : CAIRN_OK;
}

static Status create_whole_mesh(CairnProblem *problem, const CairnOptions *options,
                                const SourceOptions *source, int space, Mesh *mesh, Error *error) {
    Pool *const pool = &problem->pool;
    if (source->problem != NULL) {
        const Preset *preset = NULL;
        TRY(preset_find(source->problem, &preset, error));
        problem->name = source->problem;
        if (source->mesh == NULL && preset->grid != NULL) {
            return create_box(pool, source, *preset->grid, space, mesh, error);
        }
        if (source->mesh == NULL && source->box == NULL) {
            return create_preset(pool, preset, source, space, mesh, error);
        }
        options_notify(options, CAIRN_EVENT_NOTE, "--%s replaces the mesh and the regions of %s",
                       source_option_name(source), source->problem);
    }
    if (source->box == NULL) {
        problem->name = source->mesh;
        TRY(source->mesh != NULL
                ? load_on_ranks(problem, options, source, mesh, error)
                : mesh_from_kappa_image(pool, options, &problem->name, mesh, error));
        return mesh_fit_image(pool, options, shape_for_space(space, mesh->dim), mesh, error);
    }
    Text name = {.pool = pool};
    TRY(text_append(&name, error, "box %s", source->box));
    problem->name = name.chars;
    return create_box(pool, source, (Grid){.upper = {1, 1, 1}}, space, mesh, error);
}

Status problem_create_mesh(CairnProblem *problem, const CairnOptions *options,
                           const SourceOptions *source, int space, Mesh *mesh, Error *error) {
    TRY(create_whole_mesh(problem, options, source, space, mesh, error));
    return mesh_apply_removals(&problem->pool, options, mesh, error);
}

typedef struct {
    const CairnOptions *options;
    int refinements; /* or SETTING_AUTO for those of the options */
    bool only_checks;
} OptionsInput;

static Status build_from_options(CairnProblem *problem, const void *context, Error *error) {
    const OptionsInput *const input = context;
    const CairnOptions *const options = input->options;
    SourceOptions source;
    ProblemOptions equation;
    int threads = 0;
    TRY(cairn_options_check(options, error));
    TRY(problem_options_read(&problem->pool, options, &source, &equation, error));
    REQUIRE(source_option_name(&source) != NULL || equation.kappa_file != NULL, CAIRN_ERROR_INPUT,
            "no problem is given: use --problem, --mesh, --box or --matrix");
    TRY(options_thread_count(options, &threads, error));
    USE_THREADS(threads);
    if (source.matrix != NULL) {
        return load_system(problem, options, &source, error);
    }
    source.refine = input->refinements != SETTING_AUTO ? input->refinements : source.refine;
    Mesh mesh = {0};
    TRY(problem_create_mesh(problem, options, &source, equation.space, &mesh, error));
    if (input->only_checks) {
        TRY(settle_space(&mesh, options, &equation, error));
        TRY(mesh_levels_create(&problem->pool, &mesh, 0, source.refinement, &problem->levels,
                               error));
        return problem_create(&problem->pool, &problem->levels, &equation, &problem->equation,
                              error);
    }
    return problem_discretise(problem, &mesh, options, &source, &equation, error);
}

Status problem_build_from_options(CairnProblem *problem, const void *options, Error *error) {
    return build_from_options(problem, &(OptionsInput){options, SETTING_AUTO, false}, error);
}

Status problem_create_refined(const CairnOptions *options, int refinements, CairnProblem **problem,
                              Error *error) {
    return problem_build(build_from_options, &(OptionsInput){options, refinements, false}, problem,
                         error);
}

Status problem_check_inputs(const CairnOptions *options, Error *error) {
    CairnProblem *problem = NULL;
    TRY(problem_build(build_from_options, &(OptionsInput){options, 0, true}, &problem, error));
    cairn_problem_destroy(&problem);
    return CAIRN_OK;
}

Status cairn_problem_create(const CairnOptions *options, CairnProblem **problem, Error *error) {
    return problem_create_refined(options, SETTING_AUTO, problem, error);
}
