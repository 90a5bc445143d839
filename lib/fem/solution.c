#include "fem/solution.h"

#include "core/threads.h"
#include "fem/assembly/boundary.h"
#include "fem/cut_plot.h"
#include "fem/space/cell.h"

#include <string.h>

Status solution_node_values(Pool *pool, const Space *space, const double *x, double **values,
                            Error *error) {
    TRY(boundary_node_values(pool, space, values, error));
    if (*values == NULL) {
        ALLOCATE_ZEROED(pool, *values, space->node_count);
    }
    PARALLEL_FOR (node, space->node_count) {
        const Index unknown = space_node_unknown(space, node);
        if (unknown != NO_INDEX) {
            (*values)[node] = x[unknown];
        }
    }
    return CAIRN_OK;
}

static bool shares_points(const Space *space) {
    const ElementType *const type = &element_types[space->element];
    return !type->discontinuous && type->places != NODES_FACETS;
}

/* The continuous space whose nodes are the points of the plot. */
static Space point_space(const Space *space) {
    const bool quadratic = element_types[space->element].places == NODES_CORNERS_AND_EDGES;
    Space points = *space;
    points.element = quadratic ? ELEMENT_P2 : element_of_corners(space->element);
    points.cell_nodes = element_cell_nodes(points.element, space->mesh);
    return points;
}

static void plot_cells(const Space *space, const double *values, SolutionPlot *plot) {
    /* VTK lists the edges as 01 12 02 03 13 23. */
    static const int vtk_nodes[2][MAX_CELL_NODES] = {{0, 1, 2, 3, 5, 4},
                                                     {0, 1, 2, 3, 4, 7, 5, 6, 8, 9}};
    const Space points = point_space(space);
    const int dim = space->mesh->dim;
    int node_at[MAX_CELL_NODES];
    Basis basis[MAX_CELL_NODES];
    for (int p = 0; p < plot->cell_points; p++) {
        double reference[3];
        node_at[p] = plot->quadratic ? vtk_nodes[dim - 2][p] : p;
        element_node_point(points.element, dim, node_at[p], reference);
        element_types[space->element].evaluate(dim, reference, &basis[p]);
    }
    for (Index number = 0; number < plot->cell_count; number++) {
        Cell cell;
        Index nodes[MAX_CELL_NODES];
        cell_load(space, number, &cell);
        space_cell_nodes(space, number, nodes);
        for (int p = 0; p < plot->cell_points; p++) {
            const Offset slot = (Offset)mesh_file_cell(space->mesh, number) * plot->cell_points + p;
            const Index point = shares_points(space) ? nodes[node_at[p]] : (Index)slot;
            plot->points[slot] = point;
            cell_node_position(&points, &cell, node_at[p], plot->positions + 3 * (Offset)point);
            plot->values[point] = 0;
            for (int i = 0; i < space->cell_nodes; i++) {
                plot->values[point] += basis[p].value[i] * values[nodes[i]];
            }
        }
    }
}

static Status plot_materials(Pool *pool, const Space *space, SolutionPlot *plot, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = space->mesh;
    Index *tags = NULL;
    double *kappa = NULL;
    ALLOCATE_ZEROED(&scratch, tags, mesh->region_count);
    for (int i = mesh->region_label_count - 1; i >= 0; i--) {
        tags[mesh->region_labels[i].member] = mesh->region_labels[i].tag;
    }
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &kappa, error));
    ALLOCATE(pool, plot->kappa, mesh->cell_count);
    ALLOCATE(pool, plot->regions, mesh->cell_count);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        plot->kappa[mesh_file_cell(mesh, cell)] = kappa[cell];
        plot->regions[mesh_file_cell(mesh, cell)] = tags[mesh_cell_region(mesh, cell)];
    }
    return CAIRN_OK;
}

static Status plot_whole_cells(Pool *pool, const Space *space, const double *values,
                               SolutionPlot *plot, Error *error) {
    const Mesh *const mesh = space->mesh;
    const Space points = point_space(space);
    const Offset slots = (Offset)mesh->cell_count * points.cell_nodes;
    REQUIRE(shares_points(space) || slots <= INDEX_MAX, CAIRN_ERROR_INPUT,
            "the solution has too many points to write");
    *plot = (SolutionPlot){.shape = mesh->shape,
                           .quadratic = points.element == ELEMENT_P2,
                           .cell_points = points.cell_nodes,
                           .point_count = shares_points(space) ? space->node_count : (Index)slots,
                           .cell_count = mesh->cell_count};
    ALLOCATE(pool, plot->positions, 3 * (Offset)plot->point_count);
    ALLOCATE(pool, plot->values, plot->point_count);
    ALLOCATE(pool, plot->points, slots);
    if (mesh->shape == SHAPE_MIXED) {
        ALLOCATE(pool, plot->cell_shapes, mesh->cell_count);
        for (Index cell = 0; cell < mesh->cell_count; cell++) {
            plot->cell_shapes[mesh_file_cell(mesh, cell)] = mesh->cell_shapes[cell];
        }
    }
    plot_cells(space, values, plot);
    return plot_materials(pool, space, plot, error);
}

Status solution_plot(Pool *pool, const Space *space, const double *x, SolutionPlot *plot,
                     Error *error) {
    SCRATCH_POOL(scratch);
    double *values = NULL;
    TRY(solution_node_values(&scratch, space, x, &values, error));
    if (space->cuts == NULL) {
        return plot_whole_cells(pool, space, values, plot, error);
    }
    SolutionPlot whole;
    TRY(plot_whole_cells(&scratch, space, values, &whole, error));
    return plot_cut_cells(pool, space, values, &whole, plot, error);
}

Status solution_plot_keep(SolutionPlot *plot, const bool *is_kept, Error *error) {
    SCRATCH_POOL(scratch);
    Index *number = NULL; /* of each kept point, from 1 */
    ALLOCATE_ZEROED(&scratch, number, plot->point_count);
    Index cells = 0;
    Offset slots = 0;
    for (Index cell = 0; cell < plot->cell_count; cell++) {
        for (int p = 0; is_kept[cell] && p < plot->cell_points; p++, slots++) {
            plot->points[slots] = plot->points[(Offset)cell * plot->cell_points + p];
            number[plot->points[slots]] = 1;
        }
        plot->kappa[cells] = plot->kappa[cell];
        plot->regions[cells] = plot->regions[cell];
        if (plot->cell_shapes != NULL) {
            plot->cell_shapes[cells] = plot->cell_shapes[cell];
        }
        cells += is_kept[cell];
    }
    Index points = 0;
    for (Index point = 0; point < plot->point_count; point++) {
        if (number[point] > 0) {
            memmove(plot->positions + 3 * (Offset)points, plot->positions + 3 * (Offset)point,
                    sizeof(double[3]));
            plot->values[points] = plot->values[point];
            number[point] = ++points;
        }
    }
    for (Offset slot = 0; slot < slots; slot++) {
        plot->points[slot] = number[plot->points[slot]] - 1;
    }
    plot->cell_count = cells;
    plot->point_count = points;
    return CAIRN_OK;
}
