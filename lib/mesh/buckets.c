#include "mesh/buckets.h"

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
    ALLOCATE(pool, search->uses, total);
    deal(search, cursors);
    return CAIRN_OK;
}
