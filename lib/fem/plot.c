#include "fem/plot.h"

#include "fem/cell_field.h"
#include "fem/cut_plot.h"
#include "fem/polytopal/polytopes.h"
#include "mesh/point.h"
#include "mesh/polyhedra/face_lists.h"

#include <string.h>

/* The ends of the edges in VTK's order, and the node of p2 on each, in 2D and in 3D. */
static const int vtk_edges[6][2] = {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {1, 3}, {2, 3}};
static const int edge_nodes[2][6] = {{3, 5, 4}, {4, 7, 5, 6, 8, 9}};

typedef struct {
    const Space *space;
    const double *values;           /* at the nodes */
    Index *cells;                   /* of the mesh, in the order of the plot */
    Index *point_of_node;           /* from 1; NULL unless the cells share their points */
    Basis at_point[MAX_CELL_NODES]; /* otherwise, on reference cells, their basis at each point */
    SolutionPlot *plot;
} Drawing;

static int node_at(const Drawing *drawing, int place) {
    const int dim = drawing->space->mesh->dim;
    return drawing->plot->quadratic && place > dim ? edge_nodes[dim - 2][place - dim - 1] : place;
}

static int count_points(const Drawing *drawing, Index cell) {
    const Mesh *const mesh = drawing->space->mesh;
    Index buffer[MAX_CORNERS];
    int count = 0;
    mesh_cell_corners(mesh, cell, buffer, &count);
    return drawing->plot->quadratic ? count * (count + 1) / 2 : count;
}

static Status list_cells(Pool *pool, const SeenSolution *solution, Drawing *drawing, Error *error) {
    const Mesh *const mesh = solution->space->mesh;
    SolutionPlot *const plot = drawing->plot;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        drawing->cells[mesh_file_cell(mesh, cell)] = cell;
    }
    ALLOCATE_ZEROED(pool, plot->cell_start, (Offset)mesh->cell_count + 1);
    for (Index place = 0; place < mesh->cell_count; place++) {
        const Index cell = drawing->cells[place];
        if (solution_owns(solution, cell)) {
            drawing->cells[plot->cell_count++] = cell;
            plot->cell_start[plot->cell_count] =
                plot->cell_start[plot->cell_count - 1] + count_points(drawing, cell);
        }
    }
    return CAIRN_OK;
}

/* The nodes of the cells become the points, in their order. */
static Status number_shared_points(Pool *scratch, Drawing *drawing, Error *error) {
    const Space *const space = drawing->space;
    ALLOCATE_ZEROED(scratch, drawing->point_of_node, space->node_count);
    for (Index place = 0; place < drawing->plot->cell_count; place++) {
        Index nodes[MAX_CELL_NODES];
        space_cell_nodes(space, drawing->cells[place], nodes);
        for (int i = 0; i < space->cell_nodes; i++) {
            drawing->point_of_node[nodes[i]] = 1;
        }
    }
    for (Index node = 0; node < space->node_count; node++) {
        if (drawing->point_of_node[node] > 0) {
            drawing->point_of_node[node] = ++drawing->plot->point_count;
        }
    }
    return CAIRN_OK;
}

static Status number_own_points(Drawing *drawing, Error *error) {
    const Space *const space = drawing->space;
    SolutionPlot *const plot = drawing->plot;
    REQUIRE(plot->cell_start[plot->cell_count] <= INDEX_MAX, CAIRN_ERROR_INPUT,
            "the solution has too many points to write");
    plot->point_count = (Index)plot->cell_start[plot->cell_count];
    const Element element = plot->quadratic ? ELEMENT_P2 : element_of_corners(space->element);
    for (int p = 0; space->polytopes == NULL && p < count_points(drawing, 0); p++) {
        double reference[3];
        element_node_point(element, space->mesh->dim, node_at(drawing, p), reference);
        element_types[space->element].evaluate(space->mesh->dim, reference, &drawing->at_point[p]);
    }
    return CAIRN_OK;
}

static double own_value(const Drawing *drawing, Index cell, const Index *nodes, int place,
                        Point position) {
    const Space *const space = drawing->space;
    if (space->polytopes != NULL) {
        return polytopes_value(space, drawing->values, cell, position.x);
    }
    double value = 0;
    for (int i = 0; i < space->cell_nodes; i++) {
        value += drawing->at_point[place].value[i] * drawing->values[nodes[i]];
    }
    return value;
}

static void draw_cell(const Drawing *drawing, Index place) {
    const Mesh *const mesh = drawing->space->mesh;
    const SolutionPlot *const plot = drawing->plot;
    const Index cell = drawing->cells[place];
    Index buffer[MAX_CORNERS];
    Index nodes[MAX_CELL_NODES];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    space_cell_nodes(drawing->space, cell, nodes);
    for (Offset slot = plot->cell_start[place]; slot < plot->cell_start[place + 1]; slot++) {
        const int p = (int)(slot - plot->cell_start[place]);
        Point position = mesh_point(mesh, corners[p < count ? p : vtk_edges[p - count][0]]);
        if (p >= count) {
            const Point end = mesh_point(mesh, corners[vtk_edges[p - count][1]]);
            position = point_add(position, 0.5, point_minus(end, position));
        }
        Index point = (Index)slot;
        if (drawing->point_of_node != NULL) {
            const Index node = nodes[node_at(drawing, p)];
            point = drawing->point_of_node[node] - 1;
            plot->values[point] = drawing->values[node];
        } else {
            plot->values[point] = own_value(drawing, cell, nodes, p, position);
        }
        plot->points[slot] = point;
        memcpy(plot->positions + 3 * (Offset)point, position.x, sizeof position.x);
    }
}

/* Replaces each cell's list of points, which are its own, by one of its faces. */
static Status list_faces(Pool *pool, const Drawing *drawing, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = drawing->space->mesh;
    SolutionPlot *const plot = drawing->plot;
    FaceLists faces;
    Index *point_of_vertex = NULL;
    TRY(mesh_list_faces(&scratch, mesh, &faces, error));
    const Offset most_faces = faces.cell_start[mesh->cell_count];
    ALLOCATE(&scratch, point_of_vertex, mesh->vertex_count);
    ALLOCATE_ZEROED(pool, plot->face_start, most_faces + 1);
    RESIZE(pool, plot->points, faces.face_start[most_faces]);
    Offset face_count = 0;
    Offset slot = 0;
    Index point = 0;
    for (Index place = 0; place < plot->cell_count; place++) {
        const Index cell = drawing->cells[place];
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        for (int i = 0; i < count; i++) {
            point_of_vertex[corners[i]] = point++;
        }
        for (Offset face = faces.cell_start[cell]; face < faces.cell_start[cell + 1]; face++) {
            for (Offset k = faces.face_start[face]; k < faces.face_start[face + 1]; k++) {
                plot->points[slot++] = point_of_vertex[faces.vertices[k]];
            }
            plot->face_start[++face_count] = slot;
        }
        plot->cell_start[place + 1] = face_count;
    }
    return CAIRN_OK;
}

static Status describe_cells(Pool *pool, const Drawing *drawing, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = drawing->space;
    const Mesh *const mesh = space->mesh;
    SolutionPlot *const plot = drawing->plot;
    Index *tags = NULL;
    double *kappa = NULL;
    ALLOCATE_ZEROED(&scratch, tags, mesh->region_count);
    for (int i = mesh->region_label_count - 1; i >= 0; i--) {
        tags[mesh->region_labels[i].member] = mesh->region_labels[i].tag;
    }
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &kappa, error));
    ALLOCATE(pool, plot->kappa, plot->cell_count);
    ALLOCATE(pool, plot->regions, plot->cell_count);
    if (mesh->shape == SHAPE_MIXED) {
        ALLOCATE(pool, plot->cell_shapes, plot->cell_count);
    }
    if (space->problem->agglomerates != NULL) {
        ALLOCATE(pool, plot->agglomerates, plot->cell_count);
    }
    for (Index place = 0; place < plot->cell_count; place++) {
        const Index cell = drawing->cells[place];
        plot->kappa[place] = kappa[cell];
        plot->regions[place] = tags[mesh_cell_region(mesh, cell)];
        if (plot->cell_shapes != NULL) {
            plot->cell_shapes[place] = mesh->cell_shapes[cell];
        }
        if (plot->agglomerates != NULL) {
            plot->agglomerates[place] = space->polytope_of[cell];
        }
    }
    return CAIRN_OK;
}

static Status draw_fluxes(Pool *pool, const Drawing *drawing, Error *error) {
    SCRATCH_POOL(scratch);
    SolutionPlot *const plot = drawing->plot;
    double *fluxes = NULL;
    TRY(cell_mean_fluxes(&scratch, drawing->space, drawing->values, &fluxes, error));
    if (fluxes == NULL) {
        return CAIRN_OK;
    }
    ALLOCATE(pool, plot->flux, 3 * (Offset)plot->cell_count);
    for (Offset k = 0; k < 3 * (Offset)plot->cell_count; k++) {
        plot->flux[k] = -fluxes[3 * (Offset)drawing->cells[k / 3] + k % 3];
    }
    return CAIRN_OK;
}

static Status plot_whole_cells(Pool *pool, const SeenSolution *solution, const double *values,
                               SolutionPlot *plot, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = solution->space;
    const ElementType *const type = &element_types[space->element];
    Drawing drawing = {space, values, .plot = plot};
    *plot = (SolutionPlot){.shape = space->mesh->shape,
                           .quadratic = type->places == NODES_CORNERS_AND_EDGES &&
                                        shape_is_simplex(space->mesh->shape)};
    ALLOCATE(&scratch, drawing.cells, space->mesh->cell_count);
    TRY(list_cells(pool, solution, &drawing, error));
    TRY(type->discontinuous || type->places == NODES_FACETS
            ? number_own_points(&drawing, error)
            : number_shared_points(&scratch, &drawing, error));
    ALLOCATE(pool, plot->positions, 3 * (Offset)plot->point_count);
    ALLOCATE(pool, plot->values, plot->point_count);
    ALLOCATE(pool, plot->points, plot->cell_start[plot->cell_count]);
    for (Index place = 0; place < plot->cell_count; place++) {
        draw_cell(&drawing, place);
    }
    if (space->mesh->polyhedra != NULL) {
        TRY(list_faces(pool, &drawing, error));
    }
    TRY(draw_fluxes(pool, &drawing, error));
    return describe_cells(pool, &drawing, error);
}

Status solution_plot(Pool *pool, const SeenSolution *solution, SolutionPlot *plot, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = solution->space;
    double *values = NULL;
    TRY(solution_node_values(&scratch, space, solution->x, &values, error));
    if (space->cuts == NULL) {
        return plot_whole_cells(pool, solution, values, plot, error);
    }
    SolutionPlot whole;
    TRY(plot_whole_cells(&scratch, solution, values, &whole, error));
    return plot_cut_cells(pool, space, values, &whole, plot, error);
}
