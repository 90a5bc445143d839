#include "mesh/patches.h"

#include "mesh/polyhedra/face_split.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Index vertices[MAX_FACET_CORNERS]; /* ascending, then zeros; NO_INDEX first if it is no facet */
    Index tags;
    bool is_matched;
} TaggedFacet;

/* What the elements describe, each once, in the order of their vertices. */
typedef struct {
    Index count;
    TaggedFacet *items;
} TaggedFacets;

static int compare_vertices(const void *a, const void *b) {
    const Index *const left = ((const TaggedFacet *)a)->vertices;
    const Index *const right = ((const TaggedFacet *)b)->vertices;
    int k = 0;
    while (k < MAX_FACET_CORNERS - 1 && left[k] == right[k]) {
        k++;
    }
    return (left[k] > right[k]) - (left[k] < right[k]);
}

/* Fills in the vertices of an element; none if one is no vertex or there are too many. */
static Status find_vertices(const Elements *elements, Index element, const Index *vertex_of,
                            Index point_count, Index *vertices, int *count, Error *error) {
    const int size = elements_size(elements, element);
    bool fits = size <= MAX_FACE_CORNERS;
    for (int k = 0; k < size && size <= MAX_FACE_CORNERS; k++) {
        const Index point = elements->corners[elements_start(elements, element) + k];
        REQUIRE(point >= 0 && point < point_count, CAIRN_ERROR_INPUT,
                "boundary element %d refers to a point that does not exist", element + 1);
        vertices[k] = vertex_of[point];
        fits &= vertices[k] != NO_INDEX;
    }
    *count = fits ? size : 0;
    return CAIRN_OK;
}

static TaggedFacet tagged_facet(const Index *vertices, int count, Index tags) {
    TaggedFacet facet = {.vertices = {NO_INDEX}, .tags = tags};
    memcpy(facet.vertices, vertices, count * sizeof *vertices);
    sort_corners(facet.vertices, count);
    return facet;
}

/* A polygon is cut like the face of a polyhedron that it may match. */
static Status list_elements(Pool *pool, const Mesh *mesh, const Elements *elements,
                            const Index *vertex_of, Index point_count, TaggedFacets *list,
                            Error *error) {
    Offset capacity = elements->count;
    ALLOCATE(pool, list->items, capacity);
    for (Index i = 0; i < elements->count; i++) {
        Index vertices[MAX_FACE_CORNERS];
        int count = 0;
        TRY(find_vertices(elements, i, vertex_of, point_count, vertices, &count, error));
        const Index tags = elements->tags[i];
        if (tags == NO_TAGS) {
            continue;
        }
        REQUIRE(list->count < INDEX_MAX - count, CAIRN_ERROR_INPUT,
                "there are too many tagged facets");
        RESERVE(pool, list->items, capacity, list->count + face_side_count(count));
        if (count <= MAX_FACET_CORNERS) {
            list->items[list->count++] = tagged_facet(vertices, count, tags);
            continue;
        }
        PolyhedronSide sides[MAX_FACE_CORNERS];
        face_split(mesh, vertices, count, sides);
        for (int side = 0; side < face_side_count(count); side++) {
            list->items[list->count++] = tagged_facet(sides[side].corners, 3, tags);
        }
    }
    return CAIRN_OK;
}

static Status merge_repeats(TagSets *sets, TaggedFacets *list, Error *error) {
    qsort(list->items, list->count, sizeof *list->items, compare_vertices);
    Index kept = 0;
    for (Index i = 0; i < list->count; i++) {
        const TaggedFacet *const next = &list->items[i];
        if (kept > 0 && next->vertices[0] != NO_INDEX &&
            compare_vertices(next, &list->items[kept - 1]) == 0) {
            TRY(tag_sets_unite(sets, &list->items[kept - 1].tags, next->tags, error));
        } else {
            list->items[kept++] = *next;
        }
    }
    list->count = kept;
    return CAIRN_OK;
}

/* The tags of one side of a cell. */
static Index match_side(const TaggedFacets *list, const Mesh *mesh, Index cell, int side) {
    TaggedFacet key = {0};
    sort_corners(key.vertices, mesh_facet_corners(mesh, cell, side, key.vertices));
    TaggedFacet *const match =
        bsearch(&key, list->items, list->count, sizeof key, compare_vertices);
    if (match == NULL) {
        return NO_TAGS;
    }
    match->is_matched = true;
    return match->tags;
}

static void drop_matched(TaggedFacets *list) {
    Index kept = 0;
    for (Index i = 0; i < list->count; i++) {
        list->items[kept] = list->items[i];
        kept += !list->items[i].is_matched;
    }
    list->count = kept;
}

/* Only the sides of cells with enough corners on the listed facets are looked up. */
static Status match_inner_facets(Pool *pool, const TaggedFacets *list, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    bool *is_listed = NULL;
    ALLOCATE_ZEROED(&scratch, is_listed, mesh->vertex_count);
    for (Index i = 0; i < list->count; i++) {
        for (int k = 0; k < MAX_FACET_CORNERS && list->items[i].vertices[0] != NO_INDEX; k++) {
            is_listed[list->items[i].vertices[k]] = true;
        }
    }
    Offset capacity = mesh->boundary_count;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        int listed = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        for (int k = 0; k < count; k++) {
            listed += is_listed[corners[k]];
        }
        for (int side = 0; listed >= mesh->dim && side < mesh_side_count(mesh, cell); side++) {
            const Index tags = match_side(list, mesh, cell, side);
            const Index end = mesh_patch_facet_count(mesh);
            if (tags != NO_TAGS) {
                REQUIRE(end < INDEX_MAX - 1, CAIRN_ERROR_INPUT, "there are too many tagged facets");
                RESERVE(pool, mesh->boundary, capacity, end + 1);
                mesh->boundary[end] = (BoundaryFacet){cell, tags, side};
                mesh->inner_count++;
            }
        }
    }
    return CAIRN_OK;
}

/* Adds a patch for each set of tags among the items, and turns the items into those patches. */
static Status add_patches(Pool *pool, TagSets *sets, Index *items, Index count, Mesh *mesh,
                          Index *added, Error *error) {
    TagMembers patches;
    TRY(tag_sets_to_members(pool, sets, mesh->dim - 1, items, count, &patches, error));
    for (Index i = 0; i < count; i++) {
        items[i] += mesh->patch_count;
    }
    if (patches.label_count > 0) {
        RESIZE(pool, mesh->patch_labels, (Offset)mesh->patch_label_count + patches.label_count);
    }
    for (int i = 0; i < patches.label_count; i++) {
        patches.labels[i].member += mesh->patch_count;
        mesh->patch_labels[mesh->patch_label_count++] = patches.labels[i];
    }
    pool_free(pool, patches.labels);
    mesh->patch_count += patches.count;
    *added = patches.count;
    return CAIRN_OK;
}

/* Until now, each facet has its set of tags for a patch. */
static Status number_patches(Pool *pool, TagSets *sets, const TaggedFacets *strays, Mesh *mesh,
                             Error *error) {
    SCRATCH_POOL(scratch);
    const Index facets = mesh_patch_facet_count(mesh);
    Index *items = NULL;
    Index outer_count = 0;
    ALLOCATE(&scratch, items, (Offset)facets + strays->count);
    for (Index f = 0; f < facets; f++) {
        items[f] = mesh->boundary[f].patch;
    }
    for (Index i = 0; i < strays->count; i++) {
        items[(Offset)facets + i] = strays->items[i].tags;
    }
    TRY(add_patches(pool, sets, items, mesh->boundary_count, mesh, &outer_count, error));
    TRY(add_patches(pool, sets, items + mesh->boundary_count, mesh->inner_count, mesh,
                    &mesh->inner_patch_count, error));
    TRY(add_patches(pool, sets, items + facets, strays->count, mesh, &mesh->stray_patch_count,
                    error));
    for (Index f = 0; f < facets; f++) {
        mesh->boundary[f].patch = items[f];
    }
    return CAIRN_OK;
}

Status mesh_find_patches(Pool *pool, const Elements *elements, TagSets *sets,
                         const Index *vertex_of, Index point_count, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    TaggedFacets list = {0};
    TRY(list_elements(&scratch, mesh, elements, vertex_of, point_count, &list, error));
    TRY(merge_repeats(sets, &list, error));
    for (Index f = 0; f < mesh->boundary_count; f++) {
        BoundaryFacet *const facet = &mesh->boundary[f];
        facet->patch = match_side(&list, mesh, facet->cell, facet->side);
    }
    drop_matched(&list);
    if (list.count > 0) {
        TRY(match_inner_facets(pool, &list, mesh, error));
        drop_matched(&list);
    }
    return number_patches(pool, sets, &list, mesh, error);
}
