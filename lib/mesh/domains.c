#include "mesh/domains.h"

#include "mesh/box.h"
#include "mesh/topology.h"

#include <string.h>

static Status label_two_regions(Pool *pool, const char *first, const char *second, Mesh *mesh,
                                Error *error) {
    mesh->region_count = mesh->region_label_count = 2;
    ALLOCATE(pool, mesh->region_labels, 2);
    mesh->region_labels[0] = (MeshLabel){0, 1, first};
    mesh->region_labels[1] = (MeshLabel){1, 2, second};
    return CAIRN_OK;
}

Status mesh_create_inclusions(Pool *pool, Shape shape, Mesh *mesh, Error *error) {
    static const Index square_regions[4 * 4] = {[1 + 4] = 1, [2 + 8] = 1};
    static const Index cube_regions[4 * 4 * 4] = {[1 + 4 + 16] = 1, [2 + 8 + 32] = 1};
    static const Grid square = {{4, 4, 1}, {-1, -1, 0}, {1, 1, 0}, .regions = square_regions};
    static const Grid cube = {{4, 4, 4}, {0, 0, 0}, {1, 1, 1}, .regions = cube_regions};
    const Grid *const grid = shape_info(shape)->dim == 2 ? &square : &cube;
    TRY(mesh_create_box(pool, grid, shape, mesh, error));
    mesh->grid = grid;
    return label_two_regions(pool, "background", "inclusions", mesh, error);
}

static Status allocate_tetrahedra(Pool *pool, Index vertices, Index cells, Mesh *mesh,
                                  Error *error) {
    *mesh =
        (Mesh){.dim = 3, .shape = SHAPE_TETRAHEDRON, .vertex_count = vertices, .cell_count = cells};
    ALLOCATE(pool, mesh->coordinates, 3 * vertices);
    ALLOCATE(pool, mesh->cell_vertices, 4 * cells);
    ALLOCATE_ZEROED(pool, mesh->cell_regions, cells);
    return CAIRN_OK;
}

/* Places the first `count` vertices on a lattice over the unit cube, x fastest. */
static void place_lattice(Mesh *mesh, Index count, Index per_axis) {
    for (Index vertex = 0; vertex < count; vertex++) {
        Index place[3];
        box_split(vertex, per_axis, per_axis, place);
        for (int axis = 0; axis < 3; axis++) {
            mesh->coordinates[3 * vertex + axis] = place[axis] / (per_axis - 1.0);
        }
    }
}

/* The faces of the unit cube are patches as on a box; what lies inside it is the notch. */
static Status label_boundary(Pool *pool, Mesh *mesh, Error *error) {
    enum { NOTCH = 6 };
    TRY(mesh_find_boundary(pool, mesh, error));
    TRY(box_label_patches(pool, mesh, error));
    for (Index i = 0; i < mesh->boundary_count; i++) {
        BoundaryFacet *const facet = &mesh->boundary[i];
        Index corners[MAX_FACET_CORNERS];
        mesh_facet_corners(mesh, facet->cell, facet->side, corners);
        facet->patch = NOTCH;
        for (int axis = 0; axis < 3; axis++) {
            double sum = 0;
            for (int k = 0; k < 3; k++) {
                sum += mesh->coordinates[3 * corners[k] + axis];
            }
            if (sum == 0 || sum == 3) {
                facet->patch = 2 * axis + (sum == 3);
            }
        }
        if (facet->patch == NOTCH) {
            mesh->patch_count = mesh->patch_label_count = NOTCH + 1;
            mesh->patch_labels[NOTCH] = (MeshLabel){NOTCH, NOTCH + 1, "notch"};
        }
    }
    return CAIRN_OK;
}

Status mesh_create_dg_cube(Pool *pool, Mesh *mesh, Error *error) {
    static const Index cells[][4] = {{2, 4, 0, 8}, {2, 4, 6, 8}, {1, 7, 3, 8}, {1, 7, 5, 8},
                                     {0, 5, 1, 8}, {0, 5, 4, 8}, {2, 7, 3, 8}, {2, 7, 6, 8},
                                     {0, 3, 1, 8}, {0, 3, 2, 8}, {4, 7, 5, 8}, {4, 7, 6, 8}};
    TRY(allocate_tetrahedra(pool, 9, COUNT_OF(cells), mesh, error));
    memcpy(mesh->cell_vertices, cells, sizeof cells);
    place_lattice(mesh, 8, 2);
    for (int axis = 0; axis < 3; axis++) {
        mesh->coordinates[3 * 8 + axis] = 0.5;
    }
    mesh->region_count = mesh->region_label_count = 1;
    ALLOCATE(pool, mesh->region_labels, 1);
    mesh->region_labels[0] = (MeshLabel){0, 1, NULL};
    return label_boundary(pool, mesh, error);
}

/* A box of 2 x 2 x 2 cubes without its last cube and its last vertex. */
Status mesh_create_dg_fichera(Pool *pool, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    const Grid grid = {.cells = {2, 2, 2}, .upper = {1, 1, 1}};
    Mesh box;
    TRY(mesh_create_box(&scratch, &grid, SHAPE_TETRAHEDRON, &box, error));
    TRY(allocate_tetrahedra(pool, 26, 7 * 6, mesh, error));
    place_lattice(mesh, 26, 3);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(&box, cell, buffer, &count);
        memcpy(mesh->cell_vertices + 4 * cell, corners, 4 * sizeof *corners);
        Index place[3];
        box_locate(&box, cell, place);
        mesh->cell_regions[cell] = (place[0] + place[1] + place[2]) % 2;
    }
    TRY(label_two_regions(pool, "even", "odd", mesh, error));
    return label_boundary(pool, mesh, error);
}
