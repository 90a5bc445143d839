/* Sweeps the box along its last axis. A layer of cubes adds to the stencils of the two planes of
 * vertices that bound it, and the lower plane is then complete. */
#include "fem/assembly/assemble_box.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/assembly/cube.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_STENCIL = 27 };

/* An entry of a cube's matrix, and where it goes among the stencils of a plane. */
typedef struct {
    int entry;
    Offset target;
} Link;

/* Axes here are x, then y or nothing, then the last one. */
typedef struct {
    const Space *space;
    const CubeModel *model;
    Csr *matrix;
    double *rhs;
    int parts;
    Index cubes[3];
    Index first[3];
    Index count[3];
    int width; /* of a stencil; each vertex's load follows its stencil */
    int step[MAX_STENCIL][3];
    int link_count; /* for each of the two planes */
    Link links[2][CUBE_ENTRIES / 2];
    Offset filled[MAX_THREADS];
} BoxAssembly;

/* Whether vertices this far apart can couple. Kuhn simplices give a diagonal kappa none along
 * diagonals. */
static bool may_couple(const Space *space, const int step[3]) {
    bool axes_only = space->element == ELEMENT_P1;
    for (Index r = 0; r < space->mesh->region_count; r++) {
        const Material *const material = &space->problem->data->materials[r];
        axes_only &=
            material->kappa.kind != KAPPA_FULL && expression_is_zero(&material->field[FIELD_RHO]);
    }
    const int distance = abs(step[0]) + abs(step[1]) + abs(step[2]);
    const int along = (space->mesh->grid->mirrored ? -step[0] : step[0]) + step[1] + step[2];
    return distance <= 1 ||
           (!axes_only && (space->element == ELEMENT_Q1 || abs(along) == distance));
}

static int corner_step(int dim, int corner, int axis) {
    return dim == 3 ? corner >> axis & 1 : axis != 1 && (corner >> axis / 2 & 1);
}

static Offset vertex_slot(const BoxAssembly *box, Index x, Index y) {
    return ((Offset)y * (box->cubes[0] + 1) + x) * (box->width + 1);
}

static void plan_stencil(BoxAssembly *box) {
    const int dim = box->space->mesh->dim;
    int slot_of[MAX_STENCIL];
    for (int code = 0; code < MAX_STENCIL; code++) {
        const int step[3] = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
        slot_of[code] = NO_INDEX;
        if ((dim == 3 || step[1] == 0) && may_couple(box->space, step)) {
            memcpy(box->step[box->width], step, sizeof step);
            slot_of[code] = box->width++;
        }
    }
    int counts[2] = {0};
    for (int i = 0; i < 1 << dim; i++) {
        const int plane = corner_step(dim, i, 2);
        const Offset vertex = vertex_slot(box, corner_step(dim, i, 0), corner_step(dim, i, 1));
        for (int j = 0; j < 1 << dim; j++) {
            int code = 0;
            for (int axis = 2; axis >= 0; axis--) {
                code = 3 * code + 1 + corner_step(dim, j, axis) - corner_step(dim, i, axis);
            }
            if (slot_of[code] != NO_INDEX) {
                box->links[plane][counts[plane]++] =
                    (Link){i * MAX_CORNERS + j, vertex + slot_of[code]};
            }
        }
    }
    box->link_count = counts[0];
}

static Status add_layer(const BoxAssembly *box, Index layer, double *const planes[2], Cube *cube,
                        Error *error) {
    const int dim = box->space->mesh->dim;
    const int plane_corners = 1 << (dim - 1);
    for (Index y = 0; y < box->cubes[1]; y++) {
        for (Index x = 0; x < box->cubes[0]; x++) {
            const Index place[3] = {x, dim == 3 ? y : layer, dim == 3 ? layer : 0};
            TRY(cube_compute(box->model, place, cube, error));
            for (int p = 0; p < 2; p++) {
                double *const base = planes[p] + vertex_slot(box, x, y);
                for (int k = 0; k < box->link_count; k++) {
                    base[box->links[p][k].target] += cube->matrix[box->links[p][k].entry];
                }
                for (int i = 0; i < plane_corners; i++) {
                    base[vertex_slot(box, i & 1, i >> 1) + box->width] +=
                        cube->load[p * plane_corners + i];
                }
            }
        }
    }
    return CAIRN_OK;
}

/* Writes the rows of free plane z from entry `end` on, and returns the new end. */
static Offset write_plane(const BoxAssembly *box, Index z, const double *plane, Offset end) {
    const Index *const count = box->count;
    const Csr *const matrix = box->matrix;
    for (Index y = 0; y < count[1]; y++) {
        for (Index x = 0; x < count[0]; x++) {
            const double *const stencil =
                plane + vertex_slot(box, x + box->first[0], y + box->first[1]);
            const Index row = (z * count[1] + y) * count[0] + x;
            for (int s = 0; s < box->width; s++) {
                const int *const step = box->step[s];
                if (stencil[s] != 0 && (uint32_t)(x + step[0]) < (uint32_t)count[0] &&
                    (uint32_t)(y + step[1]) < (uint32_t)count[1] &&
                    (uint32_t)(z + step[2]) < (uint32_t)count[2]) {
                    matrix->column[end] = row + (step[2] * count[1] + step[1]) * count[0] + step[0];
                    matrix->value[end++] = stencil[s];
                }
            }
            matrix->row_start[row + 1] = end;
            if (box->rhs != NULL) {
                box->rhs[row] = stencil[box->width];
            }
        }
    }
    return end;
}

/* Where a part writes: far enough along for full stencils in all the rows before it. */
static Offset part_start(const BoxAssembly *box, Range planes) {
    return (Offset)planes.begin * box->count[0] * box->count[1] * box->width;
}

static Status sweep_part(Pool *pool, void *context, int part, Error *error) {
    BoxAssembly *const box = context;
    const Range range = part_range(box->count[2], box->parts, part);
    const Offset size = vertex_slot(box, 0, box->cubes[1] + 1);
    double *storage = NULL;
    ALLOCATE_ZEROED(pool, storage, 2 * size);
    Cube cube = {.uniform = NULL};
    Offset end = part_start(box, range);
    for (Index z = range.begin - 1; z < range.end; z++) {
        const Index layer = z + box->first[2];
        double *const planes[2] = {storage + (z & 1) * size, storage + (~z & 1) * size};
        if (layer >= 0 && layer < box->cubes[2]) {
            TRY(add_layer(box, layer, planes, &cube, error));
        }
        if (z >= range.begin) {
            end = write_plane(box, z, planes[0], end);
        }
        memset(planes[0], 0, (size_t)size * sizeof(double));
    }
    box->filled[part] = end - part_start(box, range);
    return CAIRN_OK;
}

static void close_gaps(const BoxAssembly *box) {
    const Csr *const matrix = box->matrix;
    const Index plane_rows = box->count[0] * box->count[1];
    Offset end = box->filled[0];
    for (int part = 1; part < box->parts; part++) {
        const Range range = part_range(box->count[2], box->parts, part);
        const Offset start = part_start(box, range);
        const size_t entries = (size_t)box->filled[part];
        memmove(matrix->column + end, matrix->column + start, entries * sizeof(Index));
        memmove(matrix->value + end, matrix->value + start, entries * sizeof(double));
        for (Index row = range.begin * plane_rows; row < range.end * plane_rows; row++) {
            matrix->row_start[row + 1] -= start - end;
        }
        end += box->filled[part];
    }
}

Status assemble_box(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = space->unknown_count;
    BoxAssembly box = {.space = space, .matrix = matrix};
    box.rhs = rhs;
    for (int axis = 0; axis < 3; axis++) {
        const int mesh_axis = space->mesh->dim == 3 ? axis : (3 - axis) % 3;
        box.cubes[axis] = space->mesh->grid->cells[mesh_axis];
        box.first[axis] = space->free_first[mesh_axis];
        box.count[axis] = space->free_count[mesh_axis];
    }
    box.parts = MAX(1, MIN(parts_for(rows), box.count[2]));
    plan_stencil(&box);
    TRY(cube_model_create(&scratch, space, rhs != NULL, &box.model, error));
    TRY(csr_allocate(pool, rows, rows, (Offset)rows * box.width, matrix, error));
    TRY(parts_run(&scratch, box.parts, sweep_part, &box, error));
    close_gaps(&box);
    RESIZE(pool, matrix->column, csr_entries(matrix));
    RESIZE(pool, matrix->value, csr_entries(matrix));
    return CAIRN_OK;
}
