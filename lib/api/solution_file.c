#include "api/solution_file.h"

#include "fem/solution.h"
#include "io/matrix_market.h"
#include "io/vtu_writer.h"

#include <string.h>
#include <strings.h>

enum { VTK_QUADRATIC_TRIANGLE = 22, VTK_QUADRATIC_TETRA = 24 };

static bool ends_with(const char *path, const char *ending) {
    const char *const dot = strrchr(path, '.');
    return dot != NULL && strcasecmp(dot, ending) == 0;
}

Status solution_file_check(const char *path, bool on_mesh, Error *error) {
    REQUIRE(ends_with(path, ".mtx") || ends_with(path, ".vtu"), CAIRN_ERROR_INPUT,
            "'%s' ends in neither .vtu nor .mtx", path);
    REQUIRE(on_mesh || ends_with(path, ".mtx"), CAIRN_ERROR_INPUT,
            "a .vtu file needs a mesh; the solution of a bare system goes to a .mtx file");
    return CAIRN_OK;
}

static Status write_plot(const char *path, const Space *space, const double *x, Error *error) {
    SCRATCH_POOL(scratch);
    SolutionPlot plot;
    TRY(solution_plot(&scratch, space, x, &plot, error));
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
    return vtu_write(path, &grid, &(VtuFields){&values, 1, of_cells, COUNT_OF(of_cells)}, error);
}

Status solution_file_write(const char *path, const System *system, const double *x, Error *error) {
    return ends_with(path, ".vtu")
               ? write_plot(path, system->space, x, error)
               : matrix_market_write_vector(path, x, system->matrix.rows, error);
}
