#include "fem/cut_plot.h"

#include "fem/cell_field.h"
#include "fem/immersed/cut_basis.h"

#include <string.h>

enum { MOST_CUT_POINTS = 12, MOST_CUT_TRIANGLES = 6 };

static void add_polygon(int count, const Index *points, double kappa, const double flux[3],
                        Index region, SolutionPlot *plot) {
    for (int last = 2; last < count; last++) {
        const Index triangle[3] = {points[0], points[last - 1], points[last]};
        memcpy(plot->points + 3 * (Offset)plot->cell_count, triangle, sizeof triangle);
        memcpy(plot->flux + 3 * (Offset)plot->cell_count, flux, sizeof(double[3]));
        plot->kappa[plot->cell_count] = kappa;
        plot->regions[plot->cell_count++] = region;
        plot->cell_start[plot->cell_count] = 3 * (Offset)plot->cell_count;
    }
}

/* `renumbered` holds one more than the new number of each point that has been copied. */
static void copy_cell(const SolutionPlot *whole, Index cell, Index *renumbered,
                      SolutionPlot *plot) {
    Index points[CUT_NODES];
    const int count = shape_info(whole->shape)->corner_count;
    for (int p = 0; p < count; p++) {
        const Index old = whole->points[whole->cell_start[cell] + p];
        if (renumbered[old] == 0) {
            memcpy(plot->positions + 3 * (Offset)plot->point_count,
                   whole->positions + 3 * (Offset)old, 3 * sizeof(double));
            plot->values[plot->point_count++] = whole->values[old];
            renumbered[old] = plot->point_count;
        }
        points[p] = renumbered[old] - 1;
    }
    add_polygon(count, points, whole->kappa[cell], whole->flux + 3 * (Offset)cell,
                whole->regions[cell], plot);
}

static Status add_piece(const Space *space, const double *values, const CutCell *cell, int number,
                        SolutionPlot *plot, Error *error) {
    const Piece *const piece = &cell->pieces[number];
    Index nodes[MAX_CELL_NODES];
    Index points[MAX_PIECE_CORNERS];
    double centre[3] = {0};
    space_cell_nodes(space, cell->number, nodes);
    for (int p = 0; p < piece->count; p++) {
        const Index point = points[p] = plot->point_count++;
        double *const position = plot->positions + 3 * (Offset)point;
        Basis basis;
        cut_position(cell, piece->point[p], position);
        cut_basis_evaluate(space, cell, number, piece->point[p], &basis);
        plot->values[point] = 0;
        for (int i = 0; i < space->cell_nodes; i++) {
            plot->values[point] += basis.value[i] * values[nodes[i]];
        }
        centre[0] += position[0] / piece->count;
        centre[1] += position[1] / piece->count;
    }
    Tensor kappa;
    TRY(kappa_in_cell(space->problem, space->level, cell->number, cut_material(space, cell, number),
                      1, centre, &kappa, error));
    double flux[3];
    TRY(cell_mean_flux(space, cell->number, number, values, flux, error));
    add_polygon(piece->count, points, (kappa.entry[0] + kappa.entry[1]) / 2,
                (double[3]){-flux[0], -flux[1], 0}, piece->side + 1, plot);
    return CAIRN_OK;
}

Status plot_cut_cells(Pool *pool, const Space *space, const double *values,
                      const SolutionPlot *whole, SolutionPlot *plot, Error *error) {
    SCRATCH_POOL(scratch);
    const Offset cut_count = space->cuts->count;
    const Offset points = whole->point_count + MOST_CUT_POINTS * cut_count;
    const Offset triangles = whole->cell_start[whole->cell_count] - 2 * (Offset)whole->cell_count +
                             MOST_CUT_TRIANGLES * cut_count;
    REQUIRE(MAX(points, triangles) <= INDEX_MAX, CAIRN_ERROR_INPUT,
            "the solution has too many cut cells to write");
    *plot = (SolutionPlot){.shape = SHAPE_TRIANGLE};
    Index *renumbered = NULL;
    ALLOCATE_ZEROED(&scratch, renumbered, whole->point_count);
    ALLOCATE(pool, plot->positions, 3 * points);
    ALLOCATE(pool, plot->values, points);
    ALLOCATE(pool, plot->points, 3 * triangles);
    ALLOCATE_ZEROED(pool, plot->cell_start, triangles + 1);
    ALLOCATE(pool, plot->flux, 3 * triangles);
    ALLOCATE(pool, plot->kappa, triangles);
    ALLOCATE(pool, plot->regions, triangles);
    for (Index number = 0; number < whole->cell_count; number++) {
        const CutCell *const cell = cuts_find(space, number);
        if (cell == NULL) {
            copy_cell(whole, number, renumbered, plot);
        }
        for (int piece = 0; cell != NULL && piece <= cell->chord_count; piece++) {
            TRY(add_piece(space, values, cell, piece, plot, error));
        }
    }
    return CAIRN_OK;
}
