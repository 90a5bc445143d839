#include "mesh/elements.h"

#include "core/threads.h"

#include <string.h>

/* A file may list its cells in any order, so what they lead to is fetched this far ahead. */
enum { LOOK_AHEAD = 32 };

enum { STRETCH = 1024 }; /* cells */

Status elements_reserve(Pool *pool, Elements *list, Index count, int size, Error *error) {
    RESERVE(pool, list->tags, list->capacity, (Offset)list->count + count);
    RESERVE(pool, list->corners, list->corner_capacity, list->corner_count + (Offset)count * size);
    return CAIRN_OK;
}

static Status record_layout(Pool *pool, Elements *list, Index count, Shape shape, int size,
                            Error *error) {
    const Index recorded = list->start != NULL ? list->count : 0;
    const Offset capacity = list->uneven_capacity;
    RESERVE(pool, list->start, list->uneven_capacity, list->count + count + 1);
    if (list->uneven_capacity > capacity) {
        RESIZE(pool, list->shapes, list->uneven_capacity);
    }
    list->start[0] = 0;
    for (Index i = recorded; i < list->count + count; i++) {
        list->start[i + 1] = list->start[i] + (i < list->count ? list->size : size);
        list->shapes[i] = (uint8_t)(i < list->count ? list->shape : shape);
    }
    list->mixed |= shape != list->shape;
    return CAIRN_OK;
}

Status elements_append(Pool *pool, Elements *list, Index count, Shape shape, int size, Index tags,
                       Index **corners, Error *error) {
    REQUIRE(count < INDEX_MAX - 1 - list->count, CAIRN_ERROR_INPUT, "there are too many elements");
    TRY(elements_reserve(pool, list, count, size, error));
    if (list->count == 0) {
        list->shape = shape;
        list->size = size;
    }
    if (list->start != NULL || shape != list->shape || size != list->size) {
        TRY(record_layout(pool, list, count, shape, size, error));
    }
    for (Index i = 0; i < count; i++) {
        list->tags[list->count + i] = tags;
    }
    *corners = list->corners + list->corner_count;
    list->corner_count += (Offset)count * size;
    list->count += count;
    return CAIRN_OK;
}

static inline Index ahead_of(Index cell, int distance, Range cells) {
    return cell < cells.end - distance ? cell + distance : cell;
}

/* Turns points into vertices, and notes the smallest of each cell. `fixed` is the number of
 * corners of every cell, or 0. */
SPECIALISED void translate_corners(const Elements *cells, int fixed, Range range,
                                   const Index *vertex_of, Index *smallest) {
    for (Index cell = range.begin; cell < range.end; cell++) {
        Index *const corners =
            cells->corners + (fixed > 0 ? (Offset)cell * fixed : elements_start(cells, cell));
        const int size = fixed > 0 ? fixed : elements_size(cells, cell);
        Index least = INDEX_MAX;
        for (int k = 0; k < size; k++) {
            corners[k] = vertex_of[corners[k]];
            least = MIN(least, corners[k]);
        }
        smallest[cell] = least;
    }
}

/* Sets file_cell by a counting sort. */
static Status order_cells(const Elements *cells, const Index *vertex_of, Mesh *mesh, Error *error) {
    enum { MOST_PARTS = 8 }; /* each has a cursor for every vertex */
    SCRATCH_POOL(scratch);
    const int parts = MIN(parts_for(cells->count), MOST_PARTS);
    Index *const smallest = mesh->cell_regions; /* until the regions are known */
    Index *cursors = NULL;
    ALLOCATE_ZEROED(&scratch, cursors, (Offset)parts * mesh->vertex_count);
    FOR_EACH_PART (part, parts) {
        const Range range = part_range(cells->count, parts, part);
        Index *const count = cursors + (Offset)part * mesh->vertex_count;
        if (cells->start == NULL && cells->size == 4) {
            translate_corners(cells, 4, range, vertex_of, smallest);
        } else {
            translate_corners(cells, 0, range, vertex_of, smallest);
        }
        for (Index cell = range.begin; cell < range.end; cell++) {
            count[smallest[cell]]++;
        }
    }
    Index total = 0;
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        for (int part = 0; part < parts; part++) {
            Index *const cursor = &cursors[(Offset)part * mesh->vertex_count + vertex];
            total += *cursor;
            *cursor = total - *cursor;
        }
    }
    FOR_EACH_PART (part, parts) {
        const Range range = part_range(cells->count, parts, part);
        Index *const cursor = cursors + (Offset)part * mesh->vertex_count;
        for (Index cell = range.begin; cell < range.end; cell++) {
            __builtin_prefetch(&cursor[smallest[ahead_of(cell, 2 * LOOK_AHEAD, range)]]);
            __builtin_prefetch(
                &mesh->file_cell[cursor[smallest[ahead_of(cell, LOOK_AHEAD, range)]]]);
            mesh->file_cell[cursor[smallest[cell]]++] = cell;
        }
    }
    return CAIRN_OK;
}

/* The extra arrays of a mesh whose cells may differ in size. */
static Status lay_out_uneven_cells(Pool *pool, const Elements *cells, Mesh *mesh, Error *error) {
    ALLOCATE_ZEROED(pool, mesh->cell_start, cells->count + 1);
    ALLOCATE_ZEROED(pool, mesh->side_start, cells->count + 1);
    if (cells->mixed) {
        ALLOCATE(pool, mesh->cell_shapes, cells->count);
    }
    for (Index cell = 0; cell < cells->count; cell++) {
        if (cells->mixed) {
            mesh->cell_shapes[cell] = cells->shapes[mesh->file_cell[cell]];
        }
        const int size = elements_size(cells, mesh->file_cell[cell]);
        const int sides =
            mesh->dim == 2 ? size : shape_info(mesh_cell_shape(mesh, cell))->side_count;
        mesh->cell_start[cell + 1] = mesh->cell_start[cell] + size;
        mesh->side_start[cell + 1] = mesh->side_start[cell] + sides;
    }
    return CAIRN_OK;
}

/* The tags that all cells of a stretch share, or NO_INDEX. Such a short list stays in the cache. */
static void summarise_tags(const Elements *cells, Index *shared) {
    PARALLEL_FOR (stretch, (cells->count - 1) / STRETCH + 1) {
        const Index *const tags = cells->tags + stretch * STRETCH;
        const int length = MIN(STRETCH, cells->count - stretch * STRETCH);
        shared[stretch] =
            memcmp(tags, tags + 1, (length - 1) * sizeof *tags) == 0 ? *tags : NO_INDEX;
    }
}

static void gather_cells(const Elements *cells, const Index *shared_tags, const Mesh *mesh) {
    PARALLEL_FOR (cell, cells->count) {
        const Index ahead = mesh->file_cell[ahead_of(cell, LOOK_AHEAD, (Range){0, cells->count})];
        __builtin_prefetch(cells->corners + elements_start(cells, ahead));
        const Index element = mesh->file_cell[cell];
        const Index *const source = cells->corners + elements_start(cells, element);
        const int size = elements_size(cells, element);
        const Offset start =
            mesh->cell_start != NULL ? mesh->cell_start[cell] : (Offset)cell * size;
        if (size == 4) {
            memcpy(mesh->cell_vertices + start, source, 4 * sizeof *source);
        } else {
            memcpy(mesh->cell_vertices + start, source, size * sizeof *source);
        }
        const Index tags = shared_tags[element / STRETCH];
        mesh->cell_regions[cell] = tags != NO_INDEX ? tags : cells->tags[element];
    }
}

Status elements_to_cells(Pool *pool, Elements *cells, const Index *vertex_of, Mesh *mesh,
                         Error *error) {
    mesh->shape = cells->mixed ? SHAPE_MIXED : cells->shape;
    mesh->cell_count = cells->count;
    ALLOCATE(pool, mesh->file_cell, cells->count);
    ALLOCATE(pool, mesh->cell_regions, cells->count);
    ALLOCATE(pool, mesh->cell_vertices, cells->corner_count);
    TRY(order_cells(cells, vertex_of, mesh, error));
    if (shape_info(mesh->shape)->corner_count == 0) {
        TRY(lay_out_uneven_cells(pool, cells, mesh, error));
    }
    SCRATCH_POOL(scratch);
    Index *shared_tags = NULL;
    ALLOCATE(&scratch, shared_tags, cells->count / STRETCH + 1);
    summarise_tags(cells, shared_tags);
    gather_cells(cells, shared_tags, mesh);
    return CAIRN_OK;
}
