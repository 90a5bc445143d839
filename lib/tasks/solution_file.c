#include "tasks/solution_file.h"

#include "fem/plot.h"
#include "io/formats/matrix_market.h"
#include "io/formats/pvtu_writer.h"
#include "linalg/vector.h"
#include "parallel/scatter.h"
#include "parallel/seen_solution.h"
#include "run/options/output_paths.h"

#include <string.h>
#include <strings.h>

enum { VTK_QUADRATIC_TRIANGLE = 22, VTK_QUADRATIC_TETRA = 24 };

static bool ends_with(const char *path, const char *ending) {
    const char *const dot = strrchr(path, '.');
    return dot != NULL && strcasecmp(dot, ending) == 0;
}

static Status check_ending(const char *path, bool on_mesh, const CairnProblem *problem,
                           Error *error) {
    REQUIRE(ends_with(path, ".mtx") || ends_with(path, ".vtu") || ends_with(path, ".pvtu"),
            CAIRN_ERROR_INPUT, "'%s' ends in neither .vtu nor .mtx, nor in .pvtu", path);
    REQUIRE(on_mesh || ends_with(path, ".mtx"), CAIRN_ERROR_INPUT,
            "a .vtu file needs a mesh; the solution of a bare system goes to a .mtx file");
    REQUIRE(
        problem == NULL || problem->ranks.team == NULL || !ends_with(path, ".mtx") ||
            problem->file_rows != NULL,
        CAIRN_ERROR_INPUT,
        "on several ranks only the solution of a --matrix file goes to a .mtx file, since other "
        "unknowns have no order; on a mesh use a .pvtu file");
    return CAIRN_OK;
}

Status solution_file_check(const CairnOptions *options, const CairnProblem *problem, Error *error) {
    const char *const path = cairn_options_get(options, "out");
    const bool on_mesh = problem != NULL ? problem->system.space != NULL
                                         : cairn_options_get(options, "matrix") == NULL;
    if (path != NULL && check_ending(path, on_mesh, problem, error) != CAIRN_OK) {
        return error_prefix(error, "--out");
    }
    return check_output_option(options, "out", error);
}

static Status make_plot(Pool *pool, const System *system, const double *x, SolutionPlot *plot,
                        Error *error) {
    SCRATCH_POOL(scratch);
    SeenSolution seen;
    TRY(seen_solution_create(&scratch, system, x, &seen, error));
    return solution_plot(pool, &seen, plot, error);
}

/* `values` has one for each point of the plot of the first vector, which is given. */
static Status plot_values(Pool *pool, const System *system, Vectors vectors, int number,
                          const SolutionPlot *first, double **values, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = system->matrix.rows;
    SolutionPlot plot = *first;
    if (number > 0) {
        TRY(make_plot(&scratch, system, vectors.values + (Offset)number * rows, &plot, error));
    }
    ALLOCATE(pool, *values, plot.point_count);
    vector_copy(plot.point_count, plot.values, *values);
    if (vectors.are_modes) {
        double *zero = NULL;
        ALLOCATE_ZEROED(&scratch, zero, rows);
        TRY(make_plot(&scratch, system, zero, &plot, error));
        vector_combine(plot.point_count, -1, plot.values, 1, *values);
    }
    return CAIRN_OK;
}

static Status write_plot(const char *path, const System *system, Vectors vectors, Error *error) {
    SCRATCH_POOL(scratch);
    SolutionPlot plot;
    VtuArray *arrays = NULL;
    TRY(make_plot(&scratch, system, vectors.values, &plot, error));
    ALLOCATE(&scratch, arrays, vectors.count);
    for (int number = 0; number < vectors.count; number++) {
        Text name = {.pool = &scratch};
        double *values = NULL;
        TRY(text_append(&name, error, vectors.are_modes ? "mode_%d" : "u_%d", number + 1));
        TRY(plot_values(&scratch, system, vectors, number, &plot, &values, error));
        arrays[number] =
            (VtuArray){number > 0 || vectors.are_modes ? name.chars : "u", .reals = values};
    }
    const int quadratic_type =
        plot.shape == SHAPE_TRIANGLE ? VTK_QUADRATIC_TRIANGLE : VTK_QUADRATIC_TETRA;
    const VtuGrid grid = {.dim = 3,
                          .point_count = plot.point_count,
                          .coordinates = plot.positions,
                          .cell_count = plot.cell_count,
                          .shape = plot.shape,
                          .vtk_type = plot.quadratic ? quadratic_type : 0,
                          .cell_shapes = plot.cell_shapes,
                          .cell_start = plot.cell_start,
                          .face_start = plot.face_start,
                          .connectivity = plot.points};
    VtuArray of_cells[4] = {{.name = "kappa", .reals = plot.kappa},
                            {.name = "region", .integers = plot.regions}};
    VtuFields fields = {arrays, vectors.count, of_cells, 2};
    if (plot.flux != NULL && !vectors.are_modes) {
        of_cells[fields.cell_array_count++] = (VtuArray){"flux", 3, .reals = plot.flux};
    }
    if (plot.agglomerates != NULL) {
        of_cells[fields.cell_array_count++] =
            (VtuArray){"agglomerate", .integers = plot.agglomerates};
    }
    return system->border != NULL || ends_with(path, ".pvtu")
               ? pvtu_write(path, system_team(system), &grid, &fields, error)
               : vtu_write(path, &grid, &fields, error);
}

static Status write_columns(const char *path, const CairnProblem *problem, Vectors vectors,
                            Error *error) {
    const System *const system = &problem->system;
    const Index rows = system->matrix.rows;
    if (problem->file_rows == NULL) {
        return matrix_market_write_columns(path, vectors.values, rows, vectors.count, error);
    }
    SCRATCH_POOL(scratch);
    const Index total = problem->ranks.rank == 0 ? (Index)system_share(system).total : 0;
    double *whole = NULL;
    ALLOCATE(&scratch, whole, (Offset)vectors.count * total);
    for (Offset number = 0; number < vectors.count; number++) {
        TRY(scatter_undo(system, problem->file_rows, vectors.values + number * rows,
                         whole + number * total, error));
    }
    return problem->ranks.rank == 0
               ? matrix_market_write_columns(path, whole, total, vectors.count, error)
               : CAIRN_OK;
}

Status solution_file_write(const CairnOptions *options, const CairnProblem *problem,
                           Vectors vectors, Error *error) {
    const char *const path = cairn_options_get(options, "out");
    options_notify(options, CAIRN_EVENT_PROGRESS, "writing %s", path);
    if (problem->ranks.team != NULL && ends_with(path, ".vtu")) {
        options_notify(options, CAIRN_EVENT_NOTE, "each rank writes a piece; open %.*s.pvtu",
                       (int)(strrchr(path, '.') - path), path);
    }
    return ends_with(path, ".mtx") ? write_columns(path, problem, vectors, error)
                                   : write_plot(path, &problem->system, vectors, error);
}
