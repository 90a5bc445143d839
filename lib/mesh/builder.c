#include "mesh/builder.h"

#include "core/threads.h"
#include "mesh/checks.h"
#include "mesh/collapsed.h"
#include "mesh/curve.h"
#include "mesh/elements.h"
#include "mesh/faults/merge.h"
#include "mesh/patches.h"
#include "mesh/plane.h"
#include "mesh/polyhedra/face_split.h"
#include "mesh/polyhedra/polyhedra.h"
#include "mesh/tags.h"
#include "mesh/topology.h"

#include <string.h>

/* Products of three lengths, squared, must not overflow. */
#define LARGEST_COORDINATE 1e50

struct MeshBuilder {
    Pool *pool;
    Point *points;
    Index point_count;
    Offset point_capacity;
    Elements elements[4]; /* by dimension */
    TagSets *tags;
    bool merges_points;
    Index loose_elements;
    Index first_collapsed;
};

Status mesh_builder_create(Pool *scratch, MeshBuilder **builder, Error *error) {
    ALLOCATE_ZEROED(scratch, *builder, 1);
    (*builder)->pool = scratch;
    return tag_sets_create(scratch, &(*builder)->tags, error);
}

Status mesh_builder_add_point(MeshBuilder *builder, const double position[3], Error *error) {
    REQUIRE(builder->point_count < INDEX_MAX - 1, CAIRN_ERROR_INPUT, "there are too many points");
    for (int axis = 0; axis < 3; axis++) {
        REQUIRE(fabs(position[axis]) <= LARGEST_COORDINATE, CAIRN_ERROR_INPUT,
                "point %d has a coordinate that is %s", builder->point_count + 1,
                isfinite(position[axis]) ? "too large" : "not finite");
    }
    RESERVE(builder->pool, builder->points, builder->point_capacity, builder->point_count + 1);
    builder->points[builder->point_count++] = (Point){{position[0], position[1], position[2]}};
    return CAIRN_OK;
}

Status mesh_builder_expect_points(MeshBuilder *builder, Index count, Error *error) {
    RESERVE(builder->pool, builder->points, builder->point_capacity,
            (Offset)builder->point_count + count);
    return CAIRN_OK;
}

Status mesh_builder_expect_elements(MeshBuilder *builder, Shape shape, Index count, Error *error) {
    const ShapeInfo *const info = shape_info(shape);
    return elements_reserve(builder->pool, &builder->elements[info->dim], count, info->corner_count,
                            error);
}

Status mesh_builder_add_block(MeshBuilder *builder, Shape shape, Index count, const int *tags,
                              int tag_count, Index **corners, Error *error) {
    const ShapeInfo *const info = shape_info(shape);
    Index set = NO_TAGS;
    TRY(tag_sets_add(builder->tags, &set, tags, tag_count, error));
    return elements_append(builder->pool, &builder->elements[info->dim], count, shape,
                           info->corner_count, set, corners, error);
}

static Status append_element(MeshBuilder *builder, int dim, Shape shape, const Index *corners,
                             int corner_count, const int *tags, int tag_count, Error *error) {
    Index set = NO_TAGS;
    Index *room = NULL;
    TRY(tag_sets_add(builder->tags, &set, tags, tag_count, error));
    TRY(elements_append(builder->pool, &builder->elements[dim], 1, shape, corner_count, set, &room,
                        error));
    memcpy(room, corners, corner_count * sizeof *room);
    return CAIRN_OK;
}

Status mesh_builder_add_element(MeshBuilder *builder, Shape shape, const Index *corners,
                                int corner_count, const int *tags, int tag_count, Error *error) {
    const ShapeInfo *const info = shape_info(shape);
    REQUIRE(corner_count >= 3 && (shape == SHAPE_POLYGON || corner_count == info->corner_count),
            CAIRN_ERROR_INPUT, "a %s cannot have %d corners", info->name, corner_count);
    return append_element(builder, info->dim, shape, corners, corner_count, tags, tag_count, error);
}

Status mesh_builder_add_segment(MeshBuilder *builder, const Index ends[2], const int *tags,
                                int tag_count, Error *error) {
    return append_element(builder, 1, SHAPE_MIXED, ends, 2, tags, tag_count, error);
}

Status mesh_builder_add_polyhedron(MeshBuilder *builder, const int *face_sizes, int face_count,
                                   const Index *corners, const int *tags, int tag_count,
                                   Error *error) {
    REQUIRE(face_count > 0, CAIRN_ERROR_INPUT, "a polyhedron has no faces");
    Elements *const cells = &builder->elements[3];
    int size = 0;
    for (int face = 0; face < face_count; face++) {
        const int count = face_sizes[face];
        REQUIRE(count > 0 && count <= MAX_FACE_CORNERS, CAIRN_ERROR_INPUT,
                "a face of a polyhedron has %d corners, but may have 3 to %d", count,
                MAX_FACE_CORNERS);
        REQUIRE(size < INDEX_MAX / 4, CAIRN_ERROR_INPUT, "a polyhedron has too many faces");
        RESERVE(builder->pool, cells->ends_face, cells->face_capacity,
                cells->corner_count + size + count);
        for (int k = 1; k <= count; k++) {
            cells->ends_face[cells->corner_count + size++] = k == count;
        }
    }
    return append_element(builder, 3, SHAPE_POLYHEDRON, corners, size, tags, tag_count, error);
}

Status mesh_builder_name_tag(MeshBuilder *builder, int dim, int tag, const char *name,
                             Error *error) {
    return tag_sets_name(builder->tags, dim, tag, name, error);
}

void mesh_builder_merge_points(MeshBuilder *builder) {
    builder->merges_points = true;
}

Index mesh_builder_loose_elements(const MeshBuilder *builder) {
    return builder->loose_elements;
}

Index mesh_builder_first_collapsed(const MeshBuilder *builder) {
    return builder->first_collapsed;
}

static Index count_loose(const Elements *facets, const bool *marked, Index point_count) {
    Index count = 0;
    for (Index i = 0; i < facets->count; i++) {
        bool loose = false;
        for (Offset k = elements_start(facets, i); k < elements_start(facets, i + 1); k++) {
            const Index point = facets->corners[k];
            loose |= point < 0 || point >= point_count || !marked[point];
        }
        count += loose;
    }
    return count;
}

static Status mark_corners(const Elements *cells, Index point_count, bool *marked, Error *error) {
    const Index *const corners = cells->corners;
    const Offset count = cells->corner_count;
    for (Offset i = 0; i < count; i++) {
        if (corners[i] < 0 || corners[i] >= point_count) {
            Index cell = 0;
            while (elements_start(cells, cell + 1) <= i) {
                cell++;
            }
            return FAIL(CAIRN_ERROR_INPUT, "cell %d refers to a point that does not exist",
                        cell + 1);
        }
        marked[corners[i]] = true;
    }
    return CAIRN_OK;
}

/* Numbers the points of the cells along a curve; `vertex_of` is NO_INDEX for the others. */
static Status build_vertices(Pool *pool, MeshBuilder *builder, Index *vertex_of, Mesh *mesh,
                             Error *error) {
    SCRATCH_POOL(scratch);
    bool *marked = NULL;
    Index *used = NULL;
    ALLOCATE_ZEROED(&scratch, marked, builder->point_count);
    ALLOCATE(&scratch, used, builder->point_count);
    Elements *const cells = &builder->elements[mesh->dim];
    Elements *const facets = &builder->elements[mesh->dim - 1];
    TRY(mark_corners(cells, builder->point_count, marked, error));
    if (builder->merges_points) {
        TRY(elements_merge_points(builder->points, builder->point_count, marked, cells, facets,
                                  error));
    }
    TRY(elements_reduce_collapsed(builder->pool, cells, &builder->first_collapsed, error));
    TRY(elements_reduce_collapsed(builder->pool, facets, &(Index){0}, error));
    builder->loose_elements = count_loose(facets, marked, builder->point_count);
    for (Index point = 0; point < builder->point_count; point++) {
        vertex_of[point] = NO_INDEX;
        if (marked[point]) {
            used[mesh->vertex_count++] = point;
        }
    }
    if (mesh->dim == 2) {
        TRY(plane_flatten(builder->points, used, mesh->vertex_count, error));
    }
    TRY(curve_sort(builder->points, mesh->dim, used, mesh->vertex_count, error));
    ALLOCATE(pool, mesh->coordinates, (Offset)mesh->vertex_count * mesh->dim);
    PARALLEL_FOR (vertex, mesh->vertex_count) {
        vertex_of[used[vertex]] = vertex;
        for (int axis = 0; axis < mesh->dim; axis++) {
            mesh->coordinates[(Offset)vertex * mesh->dim + axis] =
                builder->points[used[vertex]].x[axis];
        }
    }
    return CAIRN_OK;
}

static Status build_cells(Pool *pool, MeshBuilder *builder, const Index *vertex_of, Mesh *mesh,
                          Error *error) {
    Elements *const cells = &builder->elements[mesh->dim];
    TRY(elements_to_cells(pool, cells, vertex_of, mesh, error));
    if (cells->ends_face != NULL) {
        TRY(mesh_complete_polyhedra(pool, cells, mesh, error));
    }
    pool_free(builder->pool, cells->corners);
    pool_free(builder->pool, cells->tags);
    *cells = (Elements){0};
    TagMembers regions;
    TRY(tag_sets_to_members(pool, builder->tags, mesh->dim, mesh->cell_regions, mesh->cell_count,
                            &regions, error));
    mesh->region_count = regions.count;
    mesh->region_label_count = regions.label_count;
    mesh->region_labels = regions.labels;
    return CAIRN_OK;
}

Status mesh_builder_finish(Pool *pool, MeshBuilder *builder, Mesh *mesh, Error *error) {
    *mesh = (Mesh){.dim = builder->elements[3].count > 0 ? 3 : 2};
    REQUIRE(builder->elements[mesh->dim].count > 0, CAIRN_ERROR_INPUT,
            "there are no cells of two or three dimensions");
    SCRATCH_POOL(scratch);
    Index *vertex_of = NULL;
    ALLOCATE(&scratch, vertex_of, builder->point_count);
    TRY(build_vertices(pool, builder, vertex_of, mesh, error));
    TRY(build_cells(pool, builder, vertex_of, mesh, error));
    TRY(mesh_check_cells(mesh, error));
    TRY(mesh_find_boundary(pool, mesh, error));
    REQUIRE(mesh->boundary_count > 0, CAIRN_ERROR_INPUT,
            "the mesh has no boundary: it is periodic or overlaps itself");
    TRY(mesh_check_hanging_nodes(mesh, error));
    return mesh_find_patches(pool, &builder->elements[mesh->dim - 1], builder->tags, vertex_of,
                             builder->point_count, mesh, error);
}
