#include "mesh/checks.h"

#include "core/threads.h"
#include "mesh/faults/twins.h"
#include "mesh/topology.h"

#include <float.h>

/* Completes "cell N ...", or is NULL for a sound cell. */
static const char *cell_fault(const Mesh *mesh, Index cell) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Bounds bounds = bounds_empty();
    for (int k = 0; k < count; k++) {
        /* A polygon may touch itself, so only its nearby corners must differ. A polyhedron's
         * are distinct, and may be many. */
        const int end = mesh->dim == 2 ? k + 3 : MIN(count, MAX_CORNERS);
        for (int other = k + 1; other < end; other++) {
            if (corners[k] == corners[other < count ? other : other - count]) {
                return "is degenerate: it lists a vertex twice";
            }
        }
        bounds_include(&bounds, mesh_point(mesh, corners[k]));
    }
    /* How far the measure moves when each coordinate moves by its last digit. */
    Point size = point_minus(bounds.upper, bounds.lower);
    size.x[2] = mesh->dim == 2 ? 1 : size.x[2];
    double noise = 0;
    for (int axis = 0; axis < mesh->dim; axis++) {
        const double reach = MAX(-bounds.lower.x[axis], bounds.upper.x[axis]);
        noise += DBL_EPSILON * reach * size.x[(axis + 1) % 3] * size.x[(axis + 2) % 3];
    }
    const double measure = mesh_cell_measure(mesh, cell);
    if (measure > 2 * noise && isnormal(measure)) {
        return NULL;
    }
    return mesh->dim == 2 ? "is degenerate: it has zero area" : "is degenerate: it has zero volume";
}

/* No tetrahedron's noise in cell_fault is greater than this. */
static double greatest_noise(const Mesh *mesh) {
    const double reach = largest_coordinate(mesh->coordinates, 3 * (Offset)mesh->vertex_count);
    return 3 * DBL_EPSILON * reach * (2 * reach) * (2 * reach);
}

Status mesh_check_cells(const Mesh *mesh, Error *error) {
    /* Of several faulty cells, the first in the file is named. */
    Offset earliest[MAX_THREADS];
    const int parts = parts_for(mesh->cell_count);
    /* A tetrahedron that lists a vertex twice has no volume either, so a clear volume is proof. */
    const bool tetrahedra = mesh_stores_tetrahedra(mesh);
    const double clear_volume = tetrahedra ? MAX(16 * greatest_noise(mesh), DBL_MIN) : 0;
    FOR_EACH_PART (part, parts) {
        const Range cells = part_range(mesh->cell_count, parts, part);
        earliest[part] = INT64_MAX;
        for (Index cell = cells.begin; cell < cells.end; cell++) {
            const bool sound = tetrahedra && tetrahedron_volume(mesh, cell) > clear_volume;
            if (!sound && cell_fault(mesh, cell) != NULL) {
                earliest[part] =
                    MIN(earliest[part], (Offset)mesh_file_cell(mesh, cell) << 32 | cell);
            }
        }
    }
    Offset first = INT64_MAX;
    for (int part = 0; part < parts; part++) {
        first = MIN(first, earliest[part]);
    }
    REQUIRE(first == INT64_MAX, CAIRN_ERROR_INPUT, "cell %d %s", (Index)(first >> 32) + 1,
            cell_fault(mesh, (Index)(first & INDEX_MAX)));
    return CAIRN_OK;
}

Index mesh_first_polytope(const Mesh *mesh) {
    for (Index cell = 0; cell < (mesh->shape == SHAPE_MIXED ? mesh->cell_count : 1); cell++) {
        if (shape_info(mesh_cell_shape(mesh, cell))->corner_count == 0) {
            return cell;
        }
    }
    return NO_INDEX;
}

static Status validate_numbers(const Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    bool *used = NULL;
    ALLOCATE_ZEROED(&scratch, used, mesh->vertex_count);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        for (int k = 0; k < count; k++) {
            REQUIRE(corners[k] >= 0 && corners[k] < mesh->vertex_count, CAIRN_ERROR_INPUT,
                    "cell %d has a corner that is no vertex", mesh_file_cell(mesh, cell) + 1);
            used[corners[k]] = true;
        }
        const Index region = mesh_cell_region(mesh, cell);
        REQUIRE(region >= 0 && region < mesh->region_count, CAIRN_ERROR_INPUT,
                "cell %d is in no region", mesh_file_cell(mesh, cell) + 1);
    }
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        REQUIRE(used[vertex], CAIRN_ERROR_INPUT, "vertex %d is in no cell", vertex + 1);
    }
    return CAIRN_OK;
}

static Status validate_boundary(const Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Index *neighbours = NULL;
    TRY(mesh_find_neighbours(&scratch, mesh, &neighbours, error));
    for (Index i = 0; i < mesh->boundary_count; i++) {
        const BoundaryFacet facet = mesh->boundary[i];
        REQUIRE(facet.cell >= 0 && facet.cell < mesh->cell_count && facet.side >= 0 &&
                    facet.side < mesh_side_count(mesh, facet.cell) && facet.patch >= 0 &&
                    facet.patch < mesh->patch_count,
                CAIRN_ERROR_INPUT, "boundary facet %d is out of range", i + 1);
        Index *const across = &neighbours[mesh_side_start(mesh, facet.cell) + facet.side];
        REQUIRE(*across == NO_INDEX, CAIRN_ERROR_INPUT,
                "boundary facet %d is repeated or lies inside the mesh", i + 1);
        *across = facet.cell;
    }
    for (Offset i = 0; i < mesh_side_start(mesh, mesh->cell_count); i++) {
        REQUIRE(neighbours[i] != NO_INDEX, CAIRN_ERROR_INPUT,
                "a facet of one cell is missing from the boundary");
    }
    return CAIRN_OK;
}

Status mesh_validate(const Mesh *mesh, Error *error) {
    TRY(validate_numbers(mesh, error));
    TRY(mesh_check_cells(mesh, error));
    return validate_boundary(mesh, error);
}
