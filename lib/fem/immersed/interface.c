#include "fem/immersed/interface.h"

#include "core/threads.h"
#include "fem/immersed/resolution.h"

#include <math.h>

/* A value this much smaller than one at the next vertex is what rounding left of a zero. */
static const double zero_share = 1e-12;

static Status evaluate_at_vertices(const Interface *interface, const Grid *grid, double *values,
                                   Error *error) {
    const Index width = grid->cells[0] + 1;
    const Index count = width * (grid->cells[1] + 1);
    PARALLEL_FOR (vertex, count) {
        values[vertex] = interface_value(interface, grid_coordinate(grid, 0, vertex % width),
                                         grid_coordinate(grid, 1, vertex / width));
    }
    bool any = false;
    for (Index vertex = 0; vertex < count; vertex++) {
        REQUIRE(isfinite(values[vertex]), CAIRN_ERROR_INPUT,
                "--interface must be finite, but is %g at (%g, %g)", values[vertex],
                grid_coordinate(grid, 0, vertex % width), grid_coordinate(grid, 1, vertex / width));
        any |= values[vertex] != 0;
    }
    REQUIRE(any, CAIRN_ERROR_INPUT,
            "--interface is 0 at every vertex, so the box has no two sides on this grid");
    return CAIRN_OK;
}

static void find_signs(const Grid *grid, const double *values, int8_t *sign) {
    const Index width = grid->cells[0] + 1;
    const Index count = width * (grid->cells[1] + 1);
    PARALLEL_FOR (vertex, count) {
        const double beside = values[vertex % width > 0 ? vertex - 1 : vertex + 1];
        const double across = values[vertex >= width ? vertex - width : vertex + width];
        const double noise = zero_share * MAX(fabs(beside), fabs(across));
        sign[vertex] = (int8_t)((values[vertex] > noise) - (values[vertex] < -noise));
    }
}

static void take_even_signs(const Grid *coarse, const int8_t *fine, int8_t *sign) {
    const Index width = coarse->cells[0] + 1;
    for (Index y = 0; y <= coarse->cells[1]; y++) {
        for (Index x = 0; x < width; x++) {
            sign[y * width + x] = fine[2 * y * (2 * width - 1) + 2 * x];
        }
    }
}

static bool centre_is_positive(const Interface *interface, const Grid *grid, Index x, Index y) {
    return !(interface_value(
                 interface, (grid_coordinate(grid, 0, x) + grid_coordinate(grid, 0, x + 1)) / 2,
                 (grid_coordinate(grid, 1, y) + grid_coordinate(grid, 1, y + 1)) / 2) < 0);
}

static Status divide_mesh(Pool *pool, const Interface *interface, InterfaceLevel *level, Mesh *mesh,
                          Error *error) {
    const Index width = mesh->grid->cells[0];
    const Index squares = width * mesh->grid->cells[1];
    Grid *grid = NULL;
    Index *regions = NULL;
    ALLOCATE(pool, grid, 1);
    ALLOCATE(pool, regions, squares);
    ALLOCATE(pool, level->crossed, squares);
    *grid = *mesh->grid;
    PARALLEL_FOR (square, squares) {
        const int8_t *const low = level->sign + square + square / width;
        const int8_t *const high = low + width + 1;
        const bool negative = low[0] < 0 || low[1] < 0 || high[0] < 0 || high[1] < 0;
        const bool positive = low[0] > 0 || low[1] > 0 || high[0] > 0 || high[1] > 0;
        level->crossed[square] = negative && positive;
        regions[square] = negative != positive
                              ? positive
                              : centre_is_positive(interface, grid, square % width, square / width);
    }
    grid->regions = regions;
    grid->region_shift = 0;
    mesh->grid = grid;
    mesh->region_count = mesh->region_label_count = 2;
    ALLOCATE(pool, mesh->region_labels, 2);
    for (int side = 0; side < 2; side++) {
        mesh->region_labels[side] = (MeshLabel){side, side + 1, NULL};
    }
    return CAIRN_OK;
}

static Status sign_finest_level(Interface *interface, const Mesh *mesh, int8_t *sign,
                                Error *error) {
    SCRATCH_POOL(scratch);
    double *values = NULL;
    ALLOCATE(&scratch, values, mesh->vertex_count);
    TRY(evaluate_at_vertices(interface, mesh->grid, values, error));
    find_signs(mesh->grid, values, sign);
    resolution_find_hidden(interface, mesh->grid, values);
    return CAIRN_OK;
}

Status interface_create(Pool *pool, const MeshLevels *levels, const char *formula,
                        const Interface **interface, Error *error) {
    const int finest = levels->count - 1;
    REQUIRE(levels->meshes->dim == 2 && levels->meshes->grid != NULL, CAIRN_ERROR_INPUT,
            "--interface needs a 2D box, as in --box 64,64, but this is %s",
            levels->meshes->grid != NULL ? "a 3D box" : "an unstructured mesh");
    REQUIRE(levels->meshes[finest].grid != NULL, CAIRN_ERROR_INPUT,
            "--interface needs a 2D box, and only --refinement red keeps it one");
    Interface *made = NULL;
    ALLOCATE_ZEROED(pool, made, 1);
    if (expression_parse(pool, formula, &made->level_set, error) != CAIRN_OK) {
        return error_prefix(error, "--interface");
    }
    made->meshes = *levels;
    ALLOCATE(pool, made->meshes.meshes, levels->count);
    ALLOCATE(pool, made->levels, levels->count);
    for (int number = finest; number >= 0; number--) {
        Mesh *const mesh = &made->meshes.meshes[number];
        InterfaceLevel *const level = &made->levels[number];
        *mesh = levels->meshes[number];
        ALLOCATE(pool, level->sign, mesh->vertex_count);
        if (number == finest) {
            TRY(sign_finest_level(made, mesh, level->sign, error));
        } else {
            take_even_signs(mesh->grid, level[1].sign, level->sign);
        }
        TRY(divide_mesh(pool, made, level, mesh, error));
    }
    *interface = made;
    return CAIRN_OK;
}

void interface_mark_unknowns(const Space *space, double *marks) {
    const Grid *const grid = space->mesh->grid;
    const bool *const crossed = space->problem->interface->levels[space->level].crossed;
    const Index width = grid->cells[0];
    const int pieces = box_pieces(space->mesh->shape);
    for (Index y = 0, square = 0; y < grid->cells[1]; y++) {
        for (Index x = 0; x < width; x++, square++) {
            const Index earlier[2] = {square - (x > 0), square - (y > 0) * width};
            bool near = crossed[square];
            for (int k = 0; k < 2; k++) {
                near |= !crossed[earlier[k]] && grid->regions[earlier[k]] != grid->regions[square];
            }
            for (int piece = 0; near && piece < pieces; piece++) {
                Index unknowns[MAX_CELL_NODES];
                space_cell_unknowns(space, square * pieces + piece, unknowns);
                for (int i = 0; i < space->cell_nodes; i++) {
                    if (unknowns[i] != NO_INDEX) {
                        marks[unknowns[i]] = 1;
                    }
                }
            }
        }
    }
}
