#include "mesh/buckets.h"

#include <string.h>

enum { LOOK_AHEAD = 32 }; /* cells are fetched so many entries early */
enum { SPARE_BITS = 3 };  /* a hash table is at least 2^SPARE_BITS times its contents */

/* The ascending vertices of a facet or edge; 0 where there are no more. */
typedef struct {
    Index vertices[MAX_FACET_CORNERS];
} Key;

/* Each of a tetrahedron's vertices, times 4, plus its place among the corners; ascending. */
static inline void rank_corners(const Mesh *mesh, Index cell, Offset ranked[4]) {
    static const int network[5][2] = {{0, 1}, {2, 3}, {0, 2}, {1, 3}, {1, 2}};
    for (int k = 0; k < 4; k++) {
        ranked[k] = 4 * (Offset)mesh->cell_vertices[4 * (Offset)cell + k] + k;
    }
    PRAGMA(GCC unroll 5)
    for (int step = 0; step < 5; step++) {
        const Offset a = ranked[network[step][0]];
        const Offset b = ranked[network[step][1]];
        ranked[network[step][0]] = MIN(a, b);
        ranked[network[step][1]] = a ^ b ^ MIN(a, b);
    }
}

static inline Key key_of(const Search *search, Use use) {
    const Mesh *const mesh = search->mesh;
    const Shape shape = mesh_cell_shape(mesh, use.cell);
    if (search->edges && shape != SHAPE_POLYGON) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, use.cell, buffer, &count);
        const Index a = corners[shape_info(shape)->edges[use.local][0]];
        const Index b = corners[shape_info(shape)->edges[use.local][1]];
        return (Key){{MIN(a, b), MAX(a, b)}};
    }
    Key key = {0};
    sort_corners(key.vertices, mesh_facet_corners(mesh, use.cell, use.local, key.vertices));
    return key;
}

/* Advances the bucket's cursor, and stores the cell if there is an array for it. */
static inline void deal_cell(const Search *search, Index cell, Offset *cursor) {
    const Offset at = (*cursor)++;
    if (search->cells != NULL) {
        search->cells[at] = cell;
    }
}

/* The facets belong to the two smallest vertices, and the edges to the three smallest. */
static void deal_tetrahedra(const Search *search, Range cells, Offset *cursors) {
    for (Index cell = cells.begin; cell < cells.end; cell++) {
        const Index *const corners = search->mesh->cell_vertices + 4 * (Offset)cell;
        const Index lows[2] = {MIN(corners[0], corners[1]), MIN(corners[2], corners[3])};
        const Index highs[2] = {MAX(corners[0], corners[1]), MAX(corners[2], corners[3])};
        const Index middles[2] = {MAX(lows[0], lows[1]), MIN(highs[0], highs[1])};
        deal_cell(search, cell, &cursors[MIN(lows[0], lows[1])]);
        deal_cell(search, cell, &cursors[MIN(middles[0], middles[1])]);
        if (search->edges) {
            deal_cell(search, cell, &cursors[MAX(middles[0], middles[1])]);
        }
    }
}

static void deal_any_cells(const Search *search, Range cells, Offset *cursors) {
    for (Index cell = cells.begin; cell < cells.end; cell++) {
        const Offset count =
            start_of(search, ANY_ENTITIES, cell + 1) - start_of(search, ANY_ENTITIES, cell);
        for (int local = 0; local < count; local++) {
            const Key key = key_of(search, (Use){cell, local});
            Offset *const cursor = &cursors[key.vertices[0]];
            if (search->locals != NULL) {
                search->locals[*cursor] = local;
            }
            deal_cell(search, cell, cursor);
        }
    }
}

static void deal(const Search *search, Offset *cursors) {
    FOR_EACH_PART (part, search->parts) {
        const Range cells = part_range(search->mesh->cell_count, search->parts, part);
        Offset *const cursor = cursors + (Offset)part * search->mesh->vertex_count;
        if (mesh_stores_tetrahedra(search->mesh)) {
            deal_tetrahedra(search, cells, cursor);
        } else {
            deal_any_cells(search, cells, cursor);
        }
    }
}

Status buckets_fill(Pool *pool, Search *search, Error *error) {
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
    ALLOCATE(pool, search->cells, total);
    if (!mesh_stores_tetrahedra(search->mesh)) {
        ALLOCATE(pool, search->locals, total);
    }
    deal(search, cursors);
    return CAIRN_OK;
}

static inline void set_use(const Bucket *bucket, Index i, Use use, Offset second, Offset third) {
    bucket->uses[i] = use;
    bucket->leading[i] = (uint64_t)second << 32 | (uint64_t)third;
}

/* Each of these returns how many uses there are in the entries begin .. end - 1. */
static Index unpack_any(const Search *search, Offset begin, Offset end, const Bucket *bucket) {
    for (Index i = 0; i < end - begin; i++) {
        const Use use = {search->cells[begin + i], search->locals[begin + i]};
        const Key key = key_of(search, use);
        set_use(bucket, i, use, key.vertices[1], key.vertices[2]);
        bucket->fourth[i] = key.vertices[3];
    }
    return (Index)(end - begin);
}

/* Writes three uses for each cell, and keeps those that belong here: branches would cost more. */
static Index unpack_tetrahedron_facets(const Search *search, Index vertex, Offset begin, Offset end,
                                       const Bucket *bucket) {
    Index count = 0;
    for (Offset at = begin; at < end; at++) {
        const Index cell = search->cells[at];
        Offset ranked[4];
        rank_corners(search->mesh, cell, ranked);
        const bool smallest = ranked[0] >> 2 == vertex;
        set_use(bucket, count, (Use){cell, (int)(ranked[smallest] & 3)}, ranked[2] >> 2,
                ranked[3] >> 2);
        set_use(bucket, count + 1, (Use){cell, (int)(ranked[2] & 3)}, ranked[1] >> 2,
                ranked[3] >> 2);
        set_use(bucket, count + 2, (Use){cell, (int)(ranked[3] & 3)}, ranked[1] >> 2,
                ranked[2] >> 2);
        count += 1 + 2 * smallest;
    }
    return count;
}

static Index unpack_tetrahedron_edges(const Search *search, Index vertex, Offset begin, Offset end,
                                      const Bucket *bucket) {
    static const int edge_between[4][4] = {{0, 0, 1, 2}, {0, 0, 3, 4}, {1, 3, 0, 5}, {2, 4, 5, 0}};
    Index count = 0;
    for (Offset at = begin; at < end; at++) {
        const Index cell = search->cells[at];
        const Index *const corners = search->mesh->cell_vertices + 4 * (Offset)cell;
        const int own =
            (corners[1] == vertex) + 2 * (corners[2] == vertex) + 3 * (corners[3] == vertex);
        for (int step = 1; step < 4; step++) {
            const int other = own ^ step;
            set_use(bucket, count, (Use){cell, edge_between[own][other]}, corners[other], 0);
            count += corners[other] > vertex;
        }
    }
    return count;
}

/* By hashing: comparing all pairs would stall at the hub of a fan. */
SPECIALISED void match_uses(const Bucket *bucket, bool with_fourth) {
    const Index count = bucket->count;
    const int shift = __builtin_clzll((uint64_t)count) - SPARE_BITS;
    const uint64_t mask = UINT64_MAX >> shift;
    const uint64_t *const leading = bucket->leading;
    Index *const table = bucket->table;
    memset(table, 0xFF, (mask + 1) * sizeof *table);
    for (Index i = 0; i < count; i++) {
        /* A free place counts as a match with itself, which leaves no branch to mispredict. */
        for (uint64_t at = leading[i] * 0x9E3779B97F4A7C15U >> shift;; at = (at + 1) & mask) {
            const Index first = (Index)MIN((uint32_t)table[at], (uint32_t)i);
            if (leading[first] == leading[i] &&
                (!with_fourth || bucket->fourth[first] == bucket->fourth[i])) {
                table[at] = bucket->first[i] = first;
                break;
            }
        }
    }
}

static Status bucket_reserve(Pool *pool, Bucket *bucket, Offset count, Error *error) {
    if (count > bucket->capacity) {
        bucket->capacity = 2 * count;
        RESIZE(pool, bucket->uses, bucket->capacity);
        RESIZE(pool, bucket->leading, bucket->capacity);
        RESIZE(pool, bucket->fourth, bucket->capacity);
        RESIZE(pool, bucket->first, bucket->capacity);
        RESIZE(pool, bucket->distinct, bucket->capacity);
        RESIZE(pool, bucket->table, bucket->capacity << (SPARE_BITS + 1));
    }
    return CAIRN_OK;
}

Status bucket_match(Pool *pool, const Search *search, Index vertex, Bucket *bucket, Error *error) {
    const Offset begin = search->bucket_start[vertex];
    const Offset end = search->bucket_start[vertex + 1];
    if (kind_of(search) == ANY_ENTITIES) {
        TRY(bucket_reserve(pool, bucket, end - begin, error));
        bucket->count = unpack_any(search, begin, end, bucket);
        match_uses(bucket, true);
        return CAIRN_OK;
    }
    const Offset horizon = MIN(end + LOOK_AHEAD, search->bucket_start[search->mesh->vertex_count]);
    for (Offset at = begin + LOOK_AHEAD; at < horizon; at++) {
        __builtin_prefetch(search->mesh->cell_vertices + 4 * (Offset)search->cells[at]);
    }
    TRY(bucket_reserve(pool, bucket, 3 * (end - begin), error));
    bucket->count = search->edges ? unpack_tetrahedron_edges(search, vertex, begin, end, bucket)
                                  : unpack_tetrahedron_facets(search, vertex, begin, end, bucket);
    match_uses(bucket, false);
    return CAIRN_OK;
}
