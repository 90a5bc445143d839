#include "api/solution_file.h"

#include "io/matrix_market.h"
#include "io/pvtu_writer.h"
#include "parallel/scatter.h"
#include "parallel/seen_solution.h"

#include <string.h>
#include <strings.h>

enum { VTK_QUADRATIC_TRIANGLE = 22, VTK_QUADRATIC_TETRA = 24 };

static bool ends_with(const char *path, const char *ending) {
    const char *const dot = strrchr(path, '.');
    return dot != NULL && strcasecmp(dot, ending) == 0;
}

Status solution_file_check(const char *path, bool on_mesh, Error *error) {
    REQUIRE(ends_with(path, ".mtx") || ends_with(path, ".vtu") || ends_with(path, ".pvtu"),
            CAIRN_ERROR_INPUT, "'%s' ends in neither .vtu nor .mtx, nor in .pvtu", path);
    REQUIRE(on_mesh || ends_with(path, ".mtx"), CAIRN_ERROR_INPUT,
            "a .vtu file needs a mesh; the solution of a bare system goes to a .mtx file");
    return CAIRN_OK;
}

Status solution_file_check_ranks(const char *path, const CairnProblem *problem,
                                 const CairnOptions *options, Error *error) {
    if (problem->ranks.team == NULL) {
        return CAIRN_OK;
    }
    REQUIRE(!ends_with(path, ".mtx") || problem->file_rows != NULL, CAIRN_ERROR_INPUT,
            "--out: on several ranks only the solution of a --matrix file goes to a .mtx file, "
            "since other unknowns have no order; on a mesh use a .pvtu file");
    if (ends_with(path, ".vtu")) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "each rank writes a piece of the solution; open %.*s.pvtu",
                       (int)(strrchr(path, '.') - path), path);
    }
    return CAIRN_OK;
}

static Status write_plot(const char *path, const System *system, const double *x, Error *error) {
    SCRATCH_POOL(scratch);
    SeenSolution seen;
    SolutionPlot plot;
    TRY(seen_solution_create(&scratch, system, x, &seen, error));
    TRY(solution_plot(&scratch, seen.space, seen.x, &plot, error));
    if (seen.is_own != NULL) {
        TRY(solution_plot_keep(&plot, seen.is_own, error));
    }
    Offset *cell_start = NULL;
    ALLOCATE(&scratch, cell_start, (Offset)plot.cell_count + 1);
    for (Offset cell = 0; cell <= plot.cell_count; cell++) {
        cell_start[cell] = cell * plot.cell_points;
    }
    const int quadratic_type =
        plot.shape == SHAPE_TRIANGLE ? VTK_QUADRATIC_TRIANGLE : VTK_QUADRATIC_TETRA;
    const VtuGrid grid = {.dim = 3,
                          .point_count = plot.point_count,
                          .coordinates = plot.positions,
                          .cell_count = plot.cell_count,
                          .shape = plot.shape,
                          .vtk_type = plot.quadratic ? quadratic_type : 0,
                          .cell_start = cell_start,
                          .connectivity = plot.points};
    const VtuArray values = {.name = "u", .reals = plot.values};
    const VtuArray of_cells[] = {{.name = "kappa", .reals = plot.kappa},
                                 {.name = "region", .integers = plot.regions}};
    const VtuFields fields = {&values, 1, of_cells, COUNT_OF(of_cells)};
    return seen.team != NULL || ends_with(path, ".pvtu")
               ? pvtu_write(path, seen.team, &grid, &fields, error)
               : vtu_write(path, &grid, &fields, error);
}

Status solution_file_write(const char *path, const CairnProblem *problem, const double *x,
                           Error *error) {
    const System *const system = &problem->system;
    if (!ends_with(path, ".mtx")) {
        return write_plot(path, system, x, error);
    }
    SCRATCH_POOL(scratch);
    if (problem->file_rows != NULL) {
        double *whole = NULL;
        TRY(scatter_undo(&scratch, system, problem->file_rows, x, &whole, error));
        x = whole;
    }
    return problem->ranks.rank == 0
               ? matrix_market_write_vector(path, x, (Index)system_share(system).total, error)
               : CAIRN_OK;
}
