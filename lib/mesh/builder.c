#include "mesh/builder.h"

#include "core/threads.h"
#include "mesh/checks.h"
#include "mesh/curve.h"
#include "mesh/plane.h"
#include "mesh/tags.h"
#include "mesh/topology.h"

#include <stdlib.h>
#include <string.h>

/* Products of three lengths, squared, must not overflow. */
#define LARGEST_COORDINATE 1e50

typedef struct {
    Offset start; /* among the corners */
    Index tags;
    int shape;
} Element;

/* The elements of one dimension, in the order of the file, and one more to mark the end. */
typedef struct {
    Element *items;
    Index count;
    Offset capacity;
    Index *corners;
    Offset corner_count;
    Offset corner_capacity;
    unsigned shapes; /* a bit for each that occurs */
} Elements;

struct MeshBuilder {
    Pool *pool;
    Point *points;
    Index point_count;
    Offset point_capacity;
    Elements elements[4]; /* by dimension */
    TagSets *tags;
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

static Status append_element(MeshBuilder *builder, int dim, Shape shape, const Index *corners,
                             int corner_count, const int *tags, int tag_count, Error *error) {
    Elements *const list = &builder->elements[dim];
    REQUIRE(list->count < INDEX_MAX - 2, CAIRN_ERROR_INPUT, "there are too many elements");
    RESERVE(builder->pool, list->items, list->capacity, list->count + 2);
    RESERVE(builder->pool, list->corners, list->corner_capacity, list->corner_count + corner_count);
    Element element = {list->corner_count, NO_TAGS, (int)shape};
    TRY(tag_sets_add(builder->tags, &element.tags, tags, tag_count, error));
    for (int k = 0; k < corner_count; k++) {
        list->corners[element.start + k] = corners[k];
    }
    list->corner_count += corner_count;
    list->shapes |= 1U << shape;
    list->items[list->count++] = element;
    list->items[list->count].start = list->corner_count;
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

Status mesh_builder_name_tag(MeshBuilder *builder, int dim, int tag, const char *name,
                             Error *error) {
    return tag_sets_name(builder->tags, dim, tag, name, error);
}

static int corner_count_of(const Element *element) {
    return (int)(element[1].start - element[0].start);
}

/* Numbers the points of the cells along a curve; `vertex_of` is NO_INDEX for the others. */
static Status build_vertices(Pool *pool, MeshBuilder *builder, Index *vertex_of, Mesh *mesh,
                             Error *error) {
    const Elements *const cells = &builder->elements[mesh->dim];
    memset(vertex_of, 0xFF, builder->point_count * sizeof *vertex_of);
    for (Index cell = 0; cell < cells->count; cell++) {
        for (Offset i = cells->items[cell].start; i < cells->items[cell + 1].start; i++) {
            REQUIRE(cells->corners[i] >= 0 && cells->corners[i] < builder->point_count,
                    CAIRN_ERROR_INPUT, "cell %d refers to a point that does not exist", cell + 1);
            vertex_of[cells->corners[i]] = 0;
        }
    }
    SCRATCH_POOL(scratch);
    Index *used = NULL;
    ALLOCATE(&scratch, used, builder->point_count);
    for (Index point = 0; point < builder->point_count; point++) {
        if (vertex_of[point] != NO_INDEX) {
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

/* Cells follow their smallest vertex. `place` receives the new number of each. */
static Status order_cells(const Elements *cells, const Index *vertex_of, const Mesh *mesh,
                          Index *place, Error *error) {
    SCRATCH_POOL(scratch);
    Index *start = NULL;
    ALLOCATE_ZEROED(&scratch, start, mesh->vertex_count + 1);
    PARALLEL_FOR (cell, cells->count) {
        Index smallest = INDEX_MAX;
        for (Offset i = cells->items[cell].start; i < cells->items[cell + 1].start; i++) {
            smallest = MIN(smallest, vertex_of[cells->corners[i]]);
        }
        place[cell] = smallest;
    }
    for (Index cell = 0; cell < cells->count; cell++) {
        start[place[cell] + 1]++;
    }
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        start[vertex + 1] += start[vertex];
    }
    for (Index cell = 0; cell < cells->count; cell++) {
        place[cell] = start[place[cell]]++;
    }
    return CAIRN_OK;
}

/* The extra arrays of a mesh whose cells differ in size. */
static Status lay_out_uneven_cells(Pool *pool, const Elements *cells, Mesh *mesh, Error *error) {
    ALLOCATE_ZEROED(pool, mesh->cell_start, cells->count + 1);
    ALLOCATE_ZEROED(pool, mesh->side_start, cells->count + 1);
    if (mesh->shape == SHAPE_MIXED) {
        ALLOCATE(pool, mesh->cell_shapes, cells->count);
    }
    for (Index cell = 0; cell < cells->count; cell++) {
        const Element *const element = &cells->items[mesh->file_cell[cell]];
        const int corners = corner_count_of(element);
        const int sides = mesh->dim == 2 ? corners : shape_info((Shape)element->shape)->side_count;
        mesh->cell_start[cell + 1] = mesh->cell_start[cell] + corners;
        mesh->side_start[cell + 1] = mesh->side_start[cell] + sides;
        if (mesh->shape == SHAPE_MIXED) {
            mesh->cell_shapes[cell] = (uint8_t)element->shape;
        }
    }
    return CAIRN_OK;
}

static Status build_cells(Pool *pool, const MeshBuilder *builder, const Index *vertex_of,
                          Mesh *mesh, Error *error) {
    const Elements *const cells = &builder->elements[mesh->dim];
    const Shape first = (Shape)cells->items[0].shape;
    mesh->shape = cells->shapes == 1U << first ? first : SHAPE_MIXED;
    mesh->cell_count = cells->count;
    SCRATCH_POOL(scratch);
    Index *place = NULL;
    ALLOCATE(&scratch, place, cells->count);
    ALLOCATE(pool, mesh->file_cell, cells->count);
    ALLOCATE(pool, mesh->cell_regions, cells->count);
    ALLOCATE(pool, mesh->cell_vertices, cells->corner_count);
    TRY(order_cells(cells, vertex_of, mesh, place, error));
    PARALLEL_FOR (cell, cells->count) {
        mesh->file_cell[place[cell]] = cell;
        mesh->cell_regions[place[cell]] = cells->items[cell].tags;
    }
    if (shape_info(mesh->shape)->corner_count == 0) {
        TRY(lay_out_uneven_cells(pool, cells, mesh, error));
    }
    PARALLEL_FOR (cell, cells->count) {
        const int count = corner_count_of(&cells->items[cell]);
        const Offset start =
            mesh->cell_start != NULL ? mesh->cell_start[place[cell]] : (Offset)place[cell] * count;
        for (int k = 0; k < count; k++) {
            mesh->cell_vertices[start + k] =
                vertex_of[cells->corners[cells->items[cell].start + k]];
        }
    }
    TagMembers regions;
    TRY(tag_sets_to_members(pool, builder->tags, mesh->dim, mesh->cell_regions, cells->count,
                            &regions, error));
    mesh->region_count = regions.count;
    mesh->region_label_count = regions.label_count;
    mesh->region_labels = regions.labels;
    return CAIRN_OK;
}

typedef struct {
    Index vertices[MAX_FACET_CORNERS]; /* ascending, then zeros */
    Index facet;
} SortedFacet;

static int compare_facets(const void *a, const void *b) {
    const Index *const left = ((const SortedFacet *)a)->vertices;
    const Index *const right = ((const SortedFacet *)b)->vertices;
    int k = 0;
    while (k < MAX_FACET_CORNERS - 1 && left[k] == right[k]) {
        k++;
    }
    return (left[k] > right[k]) - (left[k] < right[k]);
}

/* Gives each boundary facet the tags of all the elements that match it. */
static Status collect_facet_tags(const MeshBuilder *builder, const Index *vertex_of,
                                 const Mesh *mesh, Index *tags, Error *error) {
    SCRATCH_POOL(scratch);
    SortedFacet *facets = NULL;
    ALLOCATE_ZEROED(&scratch, facets, mesh->boundary_count);
    for (Index i = 0; i < mesh->boundary_count; i++) {
        Index *const vertices = facets[i].vertices;
        sort_corners(vertices, mesh_facet_corners(mesh, mesh->boundary[i].cell,
                                                  mesh->boundary[i].side, vertices));
        facets[i].facet = i;
    }
    qsort(facets, mesh->boundary_count, sizeof *facets, compare_facets);
    const Elements *const elements = &builder->elements[mesh->dim - 1];
    for (Index i = 0; i < elements->count; i++) {
        const Element *const element = &elements->items[i];
        const int count = corner_count_of(element);
        if (count > MAX_FACET_CORNERS) {
            continue;
        }
        SortedFacet key = {0};
        for (int k = 0; k < count; k++) {
            const Index point = elements->corners[element->start + k];
            REQUIRE(point >= 0 && point < builder->point_count, CAIRN_ERROR_INPUT,
                    "boundary element %d refers to a point that does not exist", i + 1);
            key.vertices[k] = vertex_of[point];
        }
        sort_corners(key.vertices, count);
        const SortedFacet *const match =
            bsearch(&key, facets, mesh->boundary_count, sizeof *facets, compare_facets);
        if (match != NULL) {
            TRY(tag_sets_unite(builder->tags, &tags[match->facet], element->tags, error));
        }
    }
    return CAIRN_OK;
}

static Status build_patches(Pool *pool, const MeshBuilder *builder, const Index *vertex_of,
                            Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Index *patch_of = NULL;
    ALLOCATE_ZEROED(&scratch, patch_of, mesh->boundary_count);
    if (builder->elements[mesh->dim - 1].count > 0) {
        TRY(collect_facet_tags(builder, vertex_of, mesh, patch_of, error));
    }
    TagMembers patches;
    TRY(tag_sets_to_members(pool, builder->tags, mesh->dim - 1, patch_of, mesh->boundary_count,
                            &patches, error));
    for (Index i = 0; i < mesh->boundary_count; i++) {
        mesh->boundary[i].patch = patch_of[i];
    }
    mesh->patch_count = patches.count;
    mesh->patch_label_count = patches.label_count;
    mesh->patch_labels = patches.labels;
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
    return build_patches(pool, builder, vertex_of, mesh, error);
}
