#include "agglom/partition/geometry.h"

#include "agglom/partition/frame.h"

static Status allocate_nodes(Pool *pool, Geometry *geometry, Error *error) {
    const Index nodes = geometry->graph.nodes;
    ALLOCATE_ZEROED(pool, geometry->volume, nodes);
    ALLOCATE_ZEROED(pool, geometry->exposed, nodes);
    ALLOCATE(pool, geometry->bounds, nodes);
    for (Index node = 0; node < nodes; node++) {
        geometry->bounds[node] = bounds_empty();
    }
    return CAIRN_OK;
}

Status geometry_of_cells(Pool *pool, const CellGraph *cells, Geometry *geometry, Error *error) {
    const Mesh *const mesh = cells->mesh;
    *geometry = (Geometry){.dim = mesh->dim, .graph = cells->graph};
    TRY(allocate_nodes(pool, geometry, error));
    ALLOCATE(pool, geometry->graph.weight, cells->graph.start[mesh->cell_count]);
    const double span = point_length(bounds_extent(bounds_of_mesh(mesh)));
    const double unit_area = mesh->dim == 2 ? span : span * span;
    const Frame frame = frame_of_mesh(mesh);
    cell_graph_weigh(cells, unit_area, geometry->graph.weight);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        geometry->volume[cell] = mesh_cell_measure(mesh, cell) / unit_area / span;
        const Index *const across = cells->across + mesh_side_start(mesh, cell);
        for (int side = mesh_side_count(mesh, cell) - 1; side >= 0; side--) {
            if (across[side] == NO_INDEX) {
                geometry->exposed[cell] += mesh_facet_measure(mesh, cell, side) / unit_area;
            }
        }
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        for (int i = 0; i < count; i++) {
            bounds_include(&geometry->bounds[cell],
                           frame_coordinates(&frame, mesh_point(mesh, corners[i])));
        }
    }
    return CAIRN_OK;
}

Status geometry_of_parts(Pool *pool, const Geometry *fine, const Aggregates *parts,
                         Geometry *geometry, Error *error) {
    *geometry = (Geometry){.dim = fine->dim};
    TRY(graph_quotient(pool, &fine->graph, parts, &geometry->graph, error));
    TRY(allocate_nodes(pool, geometry, error));
    for (Index node = 0; node < fine->graph.nodes; node++) {
        const Index part = parts->label[node];
        geometry->volume[part] += fine->volume[node];
        geometry->exposed[part] += fine->exposed[node];
        bounds_include(&geometry->bounds[part], fine->bounds[node].lower);
        bounds_include(&geometry->bounds[part], fine->bounds[node].upper);
    }
    return CAIRN_OK;
}
