/* Every cell's facets, or edges, are put in the bucket of their smallest vertex. Equal ones then
 * meet in a bucket that fits in the cache, and threads take whole buckets. */
#ifndef CAIRN_MESH_BUCKETS_H
#define CAIRN_MESH_BUCKETS_H

#include "core/threads.h"
#include "mesh/topology.h"

/* One facet or edge, as one cell sees it. */
typedef struct {
    Index cell;
    int local;
} Use;

/* The ascending vertices of a facet or edge; 0 where there are no more. */
typedef struct {
    Index vertices[MAX_FACET_CORNERS];
} Key;

typedef struct {
    const Mesh *mesh;
    bool edges;
    bool numbering; /* the result is entity numbers, not neighbours */
    int parts;
    Offset *bucket_start; /* vertex_count + 1 */
    Use *uses;            /* within a bucket the cells ascend */
    Index *result;
    Offset found[MAX_THREADS]; /* entities in each part */
} Search;

/* Sets bucket_start and uses. */
Status buckets_fill(Pool *pool, Search *search, Error *error);

/* Euler's formula gives the edges of mixed cells. */
static inline Offset entity_start(const Mesh *mesh, bool edges, Index cell) {
    if (!edges) {
        return mesh_side_start(mesh, cell);
    }
    if (mesh->cell_start == NULL) {
        return (Offset)cell * shape_info(mesh->shape)->edge_count;
    }
    return mesh->cell_start[cell] +
           (mesh->dim == 2 ? 0 : mesh->side_start[cell] - 2 * (Offset)cell);
}

/* The facets and edges of stored tetrahedra get loops of their own. */
typedef enum { ANY_ENTITIES, TETRAHEDRON_FACETS, TETRAHEDRON_EDGES } Kind;

static inline Kind kind_of(const Search *search) {
    if (search->mesh->shape != SHAPE_TETRAHEDRON || search->mesh->grid != NULL) {
        return ANY_ENTITIES;
    }
    return search->edges ? TETRAHEDRON_EDGES : TETRAHEDRON_FACETS;
}

SPECIALISED Offset start_of(const Search *search, Kind kind, Index cell) {
    return kind == ANY_ENTITIES ? entity_start(search->mesh, search->edges, cell)
                                : (Offset)cell * (kind == TETRAHEDRON_EDGES ? 6 : 4);
}

SPECIALISED Key key_of(const Search *search, Kind kind, Use use) {
    const Mesh *const mesh = search->mesh;
    Index buffer[MAX_CORNERS];
    int count = 4;
    const Index *const corners = kind == ANY_ENTITIES
                                     ? mesh_cell_corners(mesh, use.cell, buffer, &count)
                                     : mesh->cell_vertices + 4 * (Offset)use.cell;
    if (kind == TETRAHEDRON_FACETS) {
        const Index a = corners[use.local ^ 1];
        const Index b = corners[use.local ^ 2];
        const Index c = corners[use.local ^ 3];
        const Index low = MIN(a, MIN(b, c));
        const Index high = MAX(a, MAX(b, c));
        return (Key){{low, a ^ b ^ c ^ low ^ high, high}};
    }
    const Shape shape = kind == ANY_ENTITIES ? mesh_cell_shape(mesh, use.cell) : SHAPE_TETRAHEDRON;
    if (kind == TETRAHEDRON_EDGES || (search->edges && shape != SHAPE_POLYGON)) {
        const Index a = corners[shape_info(shape)->edges[use.local][0]];
        const Index b = corners[shape_info(shape)->edges[use.local][1]];
        return (Key){{MIN(a, b), MAX(a, b)}};
    }
    Key key = {0};
    sort_corners(key.vertices, shape_side_corners(shape, corners, count, use.local, key.vertices));
    return key;
}

#endif
