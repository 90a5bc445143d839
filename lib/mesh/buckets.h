/* A facet, or an edge, belongs to the bucket of its smallest vertex, which lists the cells that
 * have one there. Equal ones then meet within the cache, and threads take whole buckets. */
#ifndef CAIRN_MESH_BUCKETS_H
#define CAIRN_MESH_BUCKETS_H

#include "core/threads.h"
#include "mesh/topology.h"

/* One facet or edge, as one cell sees it. */
typedef struct {
    Index cell;
    int local;
} Use;

typedef enum { FIND_NEIGHBOURS, FIND_NUMBERS, FIND_BOUNDARY } Goal;

typedef struct {
    const Mesh *mesh;
    bool edges;
    Goal goal;
    int parts;
    Offset *bucket_start; /* vertex_count + 1 */
    Index *cells;         /* within a bucket they ascend */
    int *locals;   /* NULL for stored tetrahedra, where one entry stands for all of a cell's uses */
    Index *result; /* a neighbour or a number for each use */
    uint8_t *part_of;           /* which part gave that number, counting from 0 itself */
    Offset found[MAX_THREADS];  /* entities, or boundary facets, in each part */
    Use *boundary[MAX_THREADS]; /* of each part */
} Search;

/* Sets bucket_start, cells and locals. */
Status buckets_fill(Pool *pool, Search *search, Error *error);

/* The uses in one bucket, by ascending cell. All zero is an empty workspace. */
typedef struct {
    Index count;
    Offset capacity;
    Use *uses;
    uint64_t *leading; /* the second smallest vertex, in the high half, and the third */
    Index *fourth;
    Index *first; /* for each use, the earliest with the same vertices */
    Index *table; /* workspace, like the next */
    uint64_t *distinct;
} Bucket;

/* Unpacks the bucket of a vertex, which must not be empty, and finds the equal uses in it. */
Status bucket_match(Pool *pool, const Search *search, Index vertex, Bucket *bucket, Error *error);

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
    if (!mesh_stores_tetrahedra(search->mesh)) {
        return ANY_ENTITIES;
    }
    return search->edges ? TETRAHEDRON_EDGES : TETRAHEDRON_FACETS;
}

SPECIALISED Offset start_of(const Search *search, Kind kind, Index cell) {
    return kind == ANY_ENTITIES ? entity_start(search->mesh, search->edges, cell)
                                : (Offset)cell * (kind == TETRAHEDRON_EDGES ? 6 : 4);
}

#endif
