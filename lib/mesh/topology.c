#include "mesh/topology.h"

#include "core/parts.h"
#include "mesh/buckets.h"

#include <stdlib.h>
#include <string.h>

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
        /* A free place counts as a match with itself, which leaves no branch to mispredict. */
        for (;; at = (at + 1) & mask) {
            const Index first = (Index)MIN((uint32_t)table[at], (uint32_t)i);
            if (memcmp(&keys[first], &keys[i], sizeof *keys) == 0) {
                table[at] = bucket->first[i] = first;
                break;
            }
        }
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
    TRY(buckets_fill(scratch, search, error));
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
