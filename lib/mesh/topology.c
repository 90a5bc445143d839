/* Every cell's facets, or edges, are put in the bucket of their smallest vertex. Equal ones then
 * meet in a bucket that fits in the cache, and threads take whole buckets. */
#include "mesh/topology.h"

#include "core/parts.h"
#include "core/threads.h"

#include <stdlib.h>
#include <string.h>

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

/* The workspace for one bucket. */
typedef struct {
    Offset capacity;
    Key *keys;
    Index *first; /* for each use, the earliest with the same key */
    Index *table;
    uint64_t *distinct;
} Bucket;

Offset mesh_side_start(const Mesh *mesh, Index cell) {
    return mesh->side_start != NULL ? mesh->side_start[cell]
                                    : (Offset)cell * shape_info(mesh->shape)->side_count;
}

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

static Kind kind_of(const Search *search) {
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

/* Advances the cursor of each use's bucket, and stores the use if there is an array for it. */
SPECIALISED void deal_cells(const Search *search, Kind kind, Range cells, Offset *cursor) {
    Use *const uses = search->uses;
    for (Index cell = cells.begin; cell < cells.end; cell++) {
        const int count = (int)(start_of(search, kind, cell + 1) - start_of(search, kind, cell));
        PRAGMA(GCC unroll 6)
        for (int local = 0; local < count; local++) {
            const Use use = {cell, local};
            const Offset at = cursor[key_of(search, kind, use).vertices[0]]++;
            if (uses != NULL) {
                uses[at] = use;
            }
        }
    }
}

static void deal(const Search *search, Offset *cursors) {
    FOR_EACH_PART (part, search->parts) {
        const Range cells = part_range(search->mesh->cell_count, search->parts, part);
        Offset *const cursor = cursors + (Offset)part * search->mesh->vertex_count;
        if (kind_of(search) == TETRAHEDRON_FACETS) {
            deal_cells(search, TETRAHEDRON_FACETS, cells, cursor);
        } else if (kind_of(search) == TETRAHEDRON_EDGES) {
            deal_cells(search, TETRAHEDRON_EDGES, cells, cursor);
        } else {
            deal_cells(search, ANY_ENTITIES, cells, cursor);
        }
    }
}

static Status fill_buckets(Pool *pool, Search *search, Error *error) {
    const Index vertices = search->mesh->vertex_count;
    SCRATCH_POOL(scratch);
    Offset *cursors = NULL;
    ALLOCATE_ZEROED(&scratch, cursors, (Offset)search->parts * vertices);
    ALLOCATE(pool, search->bucket_start, (Offset)vertices + 1);
    deal(search, cursors);
    Offset total = 0;
    for (Index vertex = 0; vertex < vertices; vertex++) {
        search->bucket_start[vertex] = total;
        for (int part = 0; part < search->parts; part++) {
            Offset *const cursor = &cursors[(Offset)part * vertices + vertex];
            const Offset count = *cursor;
            *cursor = total;
            total += count;
        }
    }
    search->bucket_start[vertices] = total;
    ALLOCATE(pool, search->uses, total);
    deal(search, cursors);
    return CAIRN_OK;
}

static Status bucket_reserve(Pool *pool, Bucket *bucket, Offset count, Error *error) {
    if (count > bucket->capacity) {
        bucket->capacity = 2 * count;
        RESIZE(pool, bucket->keys, bucket->capacity);
        RESIZE(pool, bucket->first, bucket->capacity);
        RESIZE(pool, bucket->distinct, bucket->capacity);
        RESIZE(pool, bucket->table, 8 * bucket->capacity);
    }
    return CAIRN_OK;
}

/* Finds the earliest equal of each use. Comparing all pairs would stall at the hub of a fan. */
SPECIALISED void match_uses(const Search *search, Kind kind, const Use *uses, Index count,
                            const Bucket *bucket) {
    Key *const keys = bucket->keys;
    for (Index i = 0; i < count; i++) {
        keys[i] = key_of(search, kind, uses[i]);
    }
    const int shift = __builtin_clzll((uint64_t)count) - 2;
    const uint64_t mask = UINT64_MAX >> shift;
    Index *const table = bucket->table;
    memset(table, 0xFF, (mask + 1) * sizeof *table);
    for (Index i = 0; i < count; i++) {
        const Index *const vertices = keys[i].vertices;
        uint64_t at = ((uint64_t)vertices[1] * 0x9E3779B97F4A7C15U +
                       (uint64_t)vertices[2] * 0xBF58476D1CE4E5B9U) >>
                      shift;
        while (table[at] != NO_INDEX && memcmp(&keys[table[at]], &keys[i], sizeof *keys) != 0) {
            at = (at + 1) & mask;
        }
        table[at] = bucket->first[i] = table[at] == NO_INDEX ? i : table[at];
    }
}

static int compare_words(const void *a, const void *b) {
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* Entities follow their second vertex. Returns how many the bucket holds. */
SPECIALISED Index number_uses(const Search *search, Kind kind, const Use *uses, Index count,
                              const Bucket *bucket, Offset next) {
    enum { MOST_RANKED_BY_COUNTING = 64 };
    uint64_t *const distinct = bucket->distinct;
    Index found = 0;
    for (Index i = 0; i < count; i++) {
        distinct[found] = (uint64_t)bucket->keys[i].vertices[1] << 32 | (uint64_t)i;
        found += bucket->first[i] == i;
    }
    const bool sorted = found > MOST_RANKED_BY_COUNTING;
    if (sorted) {
        qsort(distinct, found, sizeof *distinct, compare_words);
    }
    Index *const number = bucket->table;
    for (Index i = 0; i < found; i++) {
        Index rank = sorted ? i : 0;
        for (Index j = 0; !sorted && j < found; j++) {
            rank += distinct[j] < distinct[i];
        }
        number[(uint32_t)distinct[i]] = (Index)(next + rank);
    }
    for (Index i = 0; i < count; i++) {
        search->result[start_of(search, kind, uses[i].cell) + uses[i].local] =
            number[bucket->first[i]];
    }
    return found;
}

static bool same_vertices(const Mesh *mesh, Index a, Index b) {
    Index buffers[2][MAX_CORNERS];
    int counts[2];
    const Index *const of_a = mesh_cell_corners(mesh, a, buffers[0], &counts[0]);
    const Index *const of_b = mesh_cell_corners(mesh, b, buffers[1], &counts[1]);
    int shared = 0;
    for (int i = 0; i < counts[0]; i++) {
        for (int j = 0; j < counts[1]; j++) {
            shared += of_a[i] == of_b[j];
        }
    }
    return shared == counts[0] && shared == counts[1];
}

static Status fail_repeated(const Mesh *mesh, Index a, Index b, Error *error) {
    const Index first = mesh_file_cell(mesh, a) + 1;
    const Index second = mesh_file_cell(mesh, b) + 1;
    return FAIL(CAIRN_ERROR_INPUT, "cell %d is a duplicate of cell %d: it has the same vertices",
                MAX(first, second), MIN(first, second));
}

static Status fail_crowded(const Mesh *mesh, const Index cells[3], Error *error) {
    Index named[3];
    for (int k = 0; k < 3; k++) {
        if (same_vertices(mesh, cells[k], cells[(k + 1) % 3])) {
            return fail_repeated(mesh, cells[k], cells[(k + 1) % 3], error);
        }
        named[k] = mesh_file_cell(mesh, cells[k]) + 1;
    }
    sort_corners(named, 3);
    return FAIL(
        CAIRN_ERROR_INPUT,
        "cells %d, %d and %d share one facet: the mesh overlaps itself or is not a manifold",
        named[0], named[1], named[2]);
}

SPECIALISED Status link_uses(const Search *search, Kind kind, const Use *uses, Index count,
                             const Bucket *bucket, Error *error) {
    for (Index i = 0; i < count; i++) {
        const Use use = uses[i];
        const Use first = uses[bucket->first[i]];
        Index *const mine = &search->result[start_of(search, kind, use.cell) + use.local];
        Index *const theirs = &search->result[start_of(search, kind, first.cell) + first.local];
        *mine = NO_INDEX;
        if (*theirs != NO_INDEX) {
            return fail_crowded(search->mesh, (Index[]){first.cell, *theirs, use.cell}, error);
        }
        *mine = first.cell;
        *theirs = mine == theirs ? NO_INDEX : use.cell;
    }
    return CAIRN_OK;
}

SPECIALISED Status search_buckets(Search *search, Kind kind, int part, Error *error) {
    SCRATCH_POOL(scratch);
    Bucket bucket = {0};
    const Range vertices = part_range(search->mesh->vertex_count, search->parts, part);
    Offset found = 0;
    for (Index vertex = vertices.begin; vertex < vertices.end; vertex++) {
        const Use *const uses = search->uses + search->bucket_start[vertex];
        const Index count =
            (Index)(search->bucket_start[vertex + 1] - search->bucket_start[vertex]);
        if (count == 0) {
            continue;
        }
        TRY(bucket_reserve(&scratch, &bucket, count, error));
        match_uses(search, kind, uses, count, &bucket);
        if (search->numbering) {
            found += number_uses(search, kind, uses, count, &bucket, found);
        } else {
            TRY(link_uses(search, kind, uses, count, &bucket, error));
        }
    }
    search->found[part] = found;
    return CAIRN_OK;
}

static Status search_part(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    Search *const search = context;
    switch (kind_of(search)) {
    case TETRAHEDRON_FACETS:
        return search_buckets(search, TETRAHEDRON_FACETS, part, error);
    case TETRAHEDRON_EDGES:
        return search_buckets(search, TETRAHEDRON_EDGES, part, error);
    default:
        return search_buckets(search, ANY_ENTITIES, part, error);
    }
}

static Status run_search(Pool *pool, Pool *scratch, Search *search, Error *error) {
    enum { MOST_PARTS = 8 }; /* each has a cursor for every vertex */
    const Mesh *const mesh = search->mesh;
    search->parts = MIN(parts_for(mesh->cell_count), MOST_PARTS);
    ALLOCATE(pool, search->result, entity_start(mesh, search->edges, mesh->cell_count));
    TRY(fill_buckets(scratch, search, error));
    return parts_run(scratch, search->parts, search_part, search, error);
}

static Status number_entities(Pool *pool, const Mesh *mesh, bool edges, MeshEntities *entities,
                              Error *error) {
    SCRATCH_POOL(scratch);
    Search search = {.mesh = mesh, .edges = edges, .numbering = true};
    TRY(run_search(pool, &scratch, &search, error));
    Offset before[MAX_THREADS + 1] = {0};
    for (int part = 0; part < search.parts; part++) {
        before[part + 1] = before[part] + search.found[part];
    }
    REQUIRE(before[search.parts] < INDEX_MAX, CAIRN_ERROR_INPUT,
            "the mesh has too many %s to number", edges ? "edges" : "facets");
    FOR_EACH_PART (part, search.parts) {
        const Range vertices = part_range(mesh->vertex_count, search.parts, part);
        const Offset end = part > 0 ? search.bucket_start[vertices.end] : 0;
        for (Offset i = search.bucket_start[vertices.begin]; i < end; i++) {
            const Use use = search.uses[i];
            search.result[entity_start(mesh, edges, use.cell) + use.local] += (Index)before[part];
        }
    }
    *entities = (MeshEntities){(Index)before[search.parts], search.result};
    return CAIRN_OK;
}

Status mesh_number_facets(Pool *pool, const Mesh *mesh, MeshEntities *facets, Error *error) {
    return number_entities(pool, mesh, false, facets, error);
}

Status mesh_number_edges(Pool *pool, const Mesh *mesh, MeshEntities *edges, Error *error) {
    return number_entities(pool, mesh, true, edges, error);
}

Status mesh_find_neighbours(Pool *pool, const Mesh *mesh, Index **neighbours, Error *error) {
    SCRATCH_POOL(scratch);
    Search search = {.mesh = mesh};
    TRY(run_search(pool, &scratch, &search, error));
    *neighbours = search.result;
    return CAIRN_OK;
}

Status mesh_find_boundary(Pool *pool, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Index *neighbours = NULL;
    TRY(mesh_find_neighbours(&scratch, mesh, &neighbours, error));
    Offset count = 0;
    const Offset sides = mesh_side_start(mesh, mesh->cell_count);
    for (Offset i = 0; i < sides; i++) {
        count += neighbours[i] == NO_INDEX;
    }
    REQUIRE(count < INDEX_MAX, CAIRN_ERROR_INPUT, "the mesh has too many boundary facets");
    ALLOCATE(pool, mesh->boundary, count);
    mesh->boundary_count = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Index *const across = neighbours + mesh_side_start(mesh, cell);
        /* A repeated cell with no other neighbour crowds no facet. */
        if (across[0] != NO_INDEX && across[0] == across[1] &&
            same_vertices(mesh, cell, across[0])) {
            return fail_repeated(mesh, cell, across[0], error);
        }
        const int side_count = mesh_side_count(mesh, cell);
        for (int side = 0; side < side_count; side++) {
            if (across[side] == NO_INDEX) {
                mesh->boundary[mesh->boundary_count++] = (BoundaryFacet){cell, 0, side};
            }
        }
    }
    return CAIRN_OK;
}
