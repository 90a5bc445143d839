#include "mesh/faults/bodies.h"

#include "core/disjoint_sets.h"

/* Most cells come when their corners have one parent already. */
static inline void join_corners(Index *parent, const Index *corners, int count) {
    Index apart = 0;
    for (int k = 1; k < count; k++) {
        apart |= parent[corners[k]] ^ parent[corners[0]];
    }
    if (apart == 0) {
        return;
    }
    Index root = sets_root(parent, corners[0]);
    for (int k = 1; k < count; k++) {
        const Index other = sets_root(parent, corners[k]);
        parent[MAX(root, other)] = MIN(root, other);
        root = MIN(root, other);
    }
}

Status mesh_find_bodies(Pool *pool, const Mesh *mesh, Bodies *bodies, Error *error) {
    Index *parent = NULL;
    ALLOCATE(pool, parent, mesh->vertex_count);
    sets_reset(parent, mesh->vertex_count);
    const bool tetrahedra = mesh_stores_tetrahedra(mesh);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        if (tetrahedra) {
            join_corners(parent, mesh->cell_vertices + 4 * (Offset)cell, 4);
            continue;
        }
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        join_corners(parent, corners, count);
    }
    *bodies = (Bodies){sets_number(parent, mesh->vertex_count), parent};
    return CAIRN_OK;
}

Status mesh_list_boundary_vertices(Pool *pool, const Mesh *mesh, Index **vertices, Index *count,
                                   Error *error) {
    Index *list = NULL;
    ALLOCATE_ZEROED(pool, list, mesh->vertex_count);
    for (Index i = 0; i < mesh->boundary_count; i++) {
        Index corners[MAX_FACET_CORNERS];
        const BoundaryFacet facet = mesh->boundary[i];
        for (int k = mesh_facet_corners(mesh, facet.cell, facet.side, corners) - 1; k >= 0; k--) {
            list[corners[k]] = 1;
        }
    }
    *count = 0;
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        if (list[vertex] != 0) {
            list[(*count)++] = vertex;
        }
    }
    *vertices = list;
    return CAIRN_OK;
}
