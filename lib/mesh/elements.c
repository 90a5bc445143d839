#include "mesh/elements.h"

#include "core/threads.h"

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

/* Turns points into vertices, and notes the smallest of each cell. */
static void translate_corners(const Elements *cells, const Index *vertex_of, Index *smallest) {
    PARALLEL_FOR (cell, cells->count) {
        Index *const corners = cells->corners + elements_start(cells, cell);
        Index least = INDEX_MAX;
        for (int k = elements_size(cells, cell) - 1; k >= 0; k--) {
            corners[k] = vertex_of[corners[k]];
            least = MIN(least, corners[k]);
        }
        smallest[cell] = least;
    }
}

/* Sets file_cell by a counting sort. */
static Status order_cells(const Index *smallest, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Index *start = NULL;
    ALLOCATE_ZEROED(&scratch, start, mesh->vertex_count + 1);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        start[smallest[cell] + 1]++;
    }
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        start[vertex + 1] += start[vertex];
    }
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        mesh->file_cell[start[smallest[cell]]++] = cell;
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

static void gather_cells(const Elements *cells, const Mesh *mesh) {
    enum { LOOK_AHEAD = 32 }; /* a file may list its cells in any order */
    PARALLEL_FOR (cell, cells->count) {
        const Index ahead =
            mesh->file_cell[cell < cells->count - LOOK_AHEAD ? cell + LOOK_AHEAD : cell];
        __builtin_prefetch(cells->corners + elements_start(cells, ahead));
        __builtin_prefetch(cells->tags + ahead);
        const Index element = mesh->file_cell[cell];
        const Index *const source = cells->corners + elements_start(cells, element);
        const int size = elements_size(cells, element);
        const Offset start =
            mesh->cell_start != NULL ? mesh->cell_start[cell] : (Offset)cell * size;
        for (int k = 0; k < size; k++) {
            mesh->cell_vertices[start + k] = source[k];
        }
        mesh->cell_regions[cell] = cells->tags[element];
    }
}

Status elements_to_cells(Pool *pool, Elements *cells, const Index *vertex_of, Mesh *mesh,
                         Error *error) {
    mesh->shape = cells->mixed ? SHAPE_MIXED : cells->shape;
    mesh->cell_count = cells->count;
    ALLOCATE(pool, mesh->file_cell, cells->count);
    ALLOCATE(pool, mesh->cell_regions, cells->count);
    ALLOCATE(pool, mesh->cell_vertices, cells->corner_count);
    Index *const smallest = mesh->cell_regions; /* until the regions are known */
    translate_corners(cells, vertex_of, smallest);
    TRY(order_cells(smallest, mesh, error));
    if (shape_info(mesh->shape)->corner_count == 0) {
        TRY(lay_out_uneven_cells(pool, cells, mesh, error));
    }
    gather_cells(cells, mesh);
    return CAIRN_OK;
}
