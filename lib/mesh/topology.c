#include "mesh/topology.h"

#include "core/parts.h"
#include "mesh/buckets.h"

#include <stdlib.h>

static int compare_words(const void *a, const void *b) {
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* Entities follow their second vertex. Returns how many the bucket holds. */
SPECIALISED Index number_uses(const Search *search, Kind kind, const Bucket *bucket, int part,
                              Offset next) {
    enum { MOST_RANKED_BY_COUNTING = 64 };
    const Use *const uses = bucket->uses;
    const Index count = bucket->count;
    uint64_t *const distinct = bucket->distinct;
    Index found = 0;
    for (Index i = 0; i < count; i++) {
        distinct[found] = bucket->leading[i] >> 32 << 32 | (uint64_t)i;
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
        const Offset slot = start_of(search, kind, uses[i].cell) + uses[i].local;
        search->result[slot] = number[bucket->first[i]];
        if (part > 0) {
            search->part_of[slot] = (uint8_t)part;
        }
    }
    return found;
}

static bool same_vertices(const Mesh *mesh, Index a, Index b) {
    Index buffers[2][MAX_CORNERS];
    int counts[2];
    const Index *const of_a = mesh_cell_corners(mesh, a, buffers[0], &counts[0]);
    const Index *const of_b = mesh_cell_corners(mesh, b, buffers[1], &counts[1]);
    bool same = counts[0] == counts[1];
    for (int i = 0; i < counts[0] && same; i++) {
        same = false;
        for (int j = 0; j < counts[1] && !same; j++) {
            same = of_a[i] == of_b[j];
        }
    }
    return same;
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

/* Sets `partner`, for each facet, to the other use of it, or to itself on the boundary. */
static Status pair_uses(const Mesh *mesh, const Bucket *bucket, Index *partner, Error *error) {
    const Use *const uses = bucket->uses;
    for (Index i = 0; i < bucket->count; i++) {
        const Index first = bucket->first[i];
        partner[i] = first;
        if (partner[first] != first) {
            return fail_crowded(
                mesh, (Index[]){uses[first].cell, uses[partner[first]].cell, uses[i].cell}, error);
        }
        partner[first] = i;
    }
    return CAIRN_OK;
}

SPECIALISED void link_uses(const Search *search, Kind kind, const Bucket *bucket,
                           const Index *partner) {
    const Use *const uses = bucket->uses;
    for (Index i = 0; i < bucket->count; i++) {
        search->result[start_of(search, kind, uses[i].cell) + uses[i].local] =
            partner[i] != i ? uses[partner[i]].cell : NO_INDEX;
    }
}

/* Appends the uses without a partner to a list that has room for them. */
static Status list_boundary(const Mesh *mesh, const Bucket *bucket, const Index *partner, Use *list,
                            Offset *count, Error *error) {
    const Use *const uses = bucket->uses;
    uint64_t previous = UINT64_MAX;
    for (Index i = 0; i < bucket->count; i++) {
        const Index other = uses[partner[i]].cell;
        if (partner[i] == i) {
            list[(*count)++] = uses[i];
            continue;
        }
        /* A repeated cell with no other neighbour crowds no facet, but shares several. */
        const Index cell = uses[i].cell;
        const uint64_t pair = (uint64_t)cell << 32 | (uint64_t)other;
        if (pair == previous && other != cell && same_vertices(mesh, cell, other)) {
            return fail_repeated(mesh, cell, other, error);
        }
        previous = pair;
    }
    return CAIRN_OK;
}

SPECIALISED Status search_buckets(Pool *pool, Search *search, Kind kind, int part, Error *error) {
    SCRATCH_POOL(scratch);
    Bucket bucket = {0};
    const Range vertices = part_range(search->mesh->vertex_count, search->parts, part);
    Offset found = 0;
    Offset capacity = 0;
    for (Index vertex = vertices.begin; vertex < vertices.end; vertex++) {
        if (search->bucket_start[vertex] == search->bucket_start[vertex + 1]) {
            continue;
        }
        TRY(bucket_match(&scratch, search, vertex, &bucket, error));
        if (search->goal == FIND_NUMBERS) {
            found += number_uses(search, kind, &bucket, part, found);
            continue;
        }
        Index *const partner = bucket.table;
        TRY(pair_uses(search->mesh, &bucket, partner, error));
        if (search->goal == FIND_NEIGHBOURS) {
            link_uses(search, kind, &bucket, partner);
        } else {
            RESERVE(pool, search->boundary[part], capacity, found + bucket.count);
            TRY(list_boundary(search->mesh, &bucket, partner, search->boundary[part], &found,
                              error));
        }
    }
    search->found[part] = found;
    return CAIRN_OK;
}

static Status search_part(Pool *pool, void *context, int part, Error *error) {
    Search *const search = context;
    switch (kind_of(search)) {
    case TETRAHEDRON_FACETS:
        return search_buckets(pool, search, TETRAHEDRON_FACETS, part, error);
    case TETRAHEDRON_EDGES:
        return search_buckets(pool, search, TETRAHEDRON_EDGES, part, error);
    default:
        return search_buckets(pool, search, ANY_ENTITIES, part, error);
    }
}

static Status run_search(Pool *pool, Pool *scratch, Search *search, Error *error) {
    enum { MOST_PARTS = 8 }; /* each has a cursor for every vertex */
    const Mesh *const mesh = search->mesh;
    search->parts = MIN(parts_for(mesh->cell_count), MOST_PARTS);
    if (search->goal != FIND_BOUNDARY) {
        ALLOCATE(pool, search->result, entity_start(mesh, search->edges, mesh->cell_count));
    }
    if (search->goal == FIND_NUMBERS && search->parts > 1) {
        ALLOCATE_ZEROED(scratch, search->part_of,
                        entity_start(mesh, search->edges, mesh->cell_count));
    }
    TRY(buckets_fill(scratch, search, error));
    return parts_run(scratch, search->parts, search_part, search, error);
}

static Status number_entities(Pool *pool, const Mesh *mesh, bool edges, MeshEntities *entities,
                              Error *error) {
    SCRATCH_POOL(scratch);
    Search search = {.mesh = mesh, .edges = edges, .goal = FIND_NUMBERS};
    TRY(run_search(pool, &scratch, &search, error));
    Offset before[MAX_THREADS + 1] = {0};
    for (int part = 0; part < search.parts; part++) {
        before[part + 1] = before[part] + search.found[part];
    }
    REQUIRE(before[search.parts] < INDEX_MAX, CAIRN_ERROR_INPUT,
            "the mesh has too many %s to number", edges ? "edges" : "facets");
    const Offset slots = search.parts > 1 ? entity_start(mesh, edges, mesh->cell_count) : 0;
#pragma omp parallel for num_threads(search.parts)
    for (Offset slot = 0; slot < slots; slot++) {
        search.result[slot] += (Index)before[search.part_of[slot]];
    }
    *entities = (MeshEntities){(Index)before[search.parts], search.result};
    return CAIRN_OK;
}

Status mesh_number_facets(Pool *pool, const Mesh *mesh, MeshEntities *facets, Error *error) {
    return number_entities(pool, mesh, false, facets, error);
}

Status mesh_number_edges(Pool *pool, const Mesh *mesh, MeshEntities *edges, Error *error) {
    REQUIRE(mesh->polyhedra == NULL, CAIRN_ERROR_INPUT, "the edges of polyhedra are not numbered");
    return number_entities(pool, mesh, true, edges, error);
}

Status mesh_find_neighbours(Pool *pool, const Mesh *mesh, Index **neighbours, Error *error) {
    SCRATCH_POOL(scratch);
    Search search = {.mesh = mesh, .goal = FIND_NEIGHBOURS};
    TRY(run_search(pool, &scratch, &search, error));
    *neighbours = search.result;
    return CAIRN_OK;
}

static int compare_facets(const void *a, const void *b) {
    const BoundaryFacet *const left = a;
    const BoundaryFacet *const right = b;
    return left->cell != right->cell ? left->cell - right->cell : left->side - right->side;
}

Status mesh_find_boundary(Pool *pool, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Search search = {.mesh = mesh, .goal = FIND_BOUNDARY};
    TRY(run_search(pool, &scratch, &search, error));
    Offset count = 0;
    for (int part = 0; part < search.parts; part++) {
        count += search.found[part];
    }
    REQUIRE(count < INDEX_MAX, CAIRN_ERROR_INPUT, "the mesh has too many boundary facets");
    ALLOCATE(pool, mesh->boundary, count);
    mesh->boundary_count = mesh->inner_count = 0;
    for (int part = 0; part < search.parts; part++) {
        for (Offset i = 0; i < search.found[part]; i++) {
            const Use use = search.boundary[part][i];
            mesh->boundary[mesh->boundary_count++] = (BoundaryFacet){use.cell, 0, use.local};
        }
    }
    qsort(mesh->boundary, count, sizeof *mesh->boundary, compare_facets);
    return CAIRN_OK;
}
