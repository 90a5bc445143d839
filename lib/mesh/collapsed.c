#include "mesh/collapsed.h"

#include <string.h>

/* The sides of a solid that still have an area. */
typedef struct {
    int count;
    int size[MAX_SIDES];
    Index corners[MAX_SIDES][MAX_FACET_CORNERS];
} Sides;

/* Leaves out each corner that is the same as the next; returns how many remain. */
static int drop_repeats(const Index *ring, int count, Index *kept) {
    int size = 0;
    for (int k = 0; k < count; k++) {
        if (ring[k] != ring[(k + 1) % count]) {
            kept[size++] = ring[k];
        }
    }
    return size;
}

static Sides sides_of(Shape shape, const Index *corners) {
    Sides sides = {0};
    for (int side = 0; side < shape_info(shape)->side_count; side++) {
        Index ring[MAX_FACET_CORNERS];
        const int size = shape_side_corners(shape, corners, 0, side, ring);
        sides.size[sides.count] = drop_repeats(ring, size, sides.corners[sides.count]);
        sides.count += sides.size[sides.count] > 2;
    }
    return sides;
}

/* The side that has the edge from a to b, turned to begin with it. Returns its size, or 0. */
static int side_along(const Sides *sides, Index a, Index b, Index ring[MAX_FACET_CORNERS]) {
    for (int side = 0; side < sides->count; side++) {
        const int size = sides->size[side];
        for (int first = 0; first < size; first++) {
            for (int k = 0; k < size; k++) {
                ring[k] = sides->corners[side][(first + k) % size];
            }
            if (ring[0] == a && ring[1] == b) {
                return size;
            }
        }
    }
    return 0;
}

/* Lays the shape's first side on the side `base`, and each other on the one that shares an edge. */
static bool fits(const Sides *sides, int base, Shape shape, Index corners[MAX_CORNERS]) {
    const ShapeInfo *const info = shape_info(shape);
    if (sides->count != info->side_count || sides->size[base] != info->side_size[0]) {
        return false;
    }
    unsigned known = 0;
    for (int k = 0; k < info->side_size[0]; k++) {
        corners[info->sides[0][k]] = sides->corners[base][k];
        known |= 1U << info->sides[0][k];
    }
    /* Backwards, since the top of a prism touches only the later sides. */
    for (int side = info->side_count - 1; side > 0; side--) {
        const uint8_t *const at = info->sides[side];
        const int size = info->side_size[side];
        int first = 0;
        while ((known >> at[first] & known >> at[(first + 1) % size] & 1) == 0) {
            first++;
        }
        Index ring[MAX_FACET_CORNERS];
        if (side_along(sides, corners[at[first]], corners[at[(first + 1) % size]], ring) != size) {
            return false;
        }
        for (int k = 0; k < size; k++) {
            const int place = at[(first + k) % size];
            if (known >> place & 1 && corners[place] != ring[k]) {
                return false;
            }
            corners[place] = ring[k];
            known |= 1U << place;
        }
    }
    return true;
}

static Shape shape_at(const Elements *list, Index element) {
    return list->shapes != NULL ? (Shape)list->shapes[element] : list->shape;
}

/* Returns the shape that is left, with its corners in `reduced`; or the element's own. */
static Shape reduce(const Elements *list, Index element, Index reduced[MAX_CORNERS]) {
    static const Shape solids[] = {SHAPE_PRISM, SHAPE_PYRAMID, SHAPE_TETRAHEDRON};
    const Shape shape = shape_at(list, element);
    const ShapeInfo *const info = shape_info(shape);
    const Index *const corners = list->corners + elements_start(list, element);
    bool collapsed = false;
    for (int edge = 0; edge < info->edge_count; edge++) {
        collapsed |= corners[info->edges[edge][0]] == corners[info->edges[edge][1]];
    }
    if (!collapsed) {
        return shape;
    }
    if (info->dim == 2) {
        return drop_repeats(corners, info->corner_count, reduced) == 3 ? SHAPE_TRIANGLE : shape;
    }
    const Sides sides = sides_of(shape, corners);
    for (int k = 0; k < COUNT_OF(solids); k++) {
        for (int base = 0; base < sides.count; base++) {
            if (fits(&sides, base, solids[k], reduced)) {
                return solids[k];
            }
        }
    }
    return shape;
}

static Index first_collapsed(const Elements *list) {
    if (list->ends_face != NULL || (!list->mixed && shape_is_simplex(list->shape))) {
        return NO_INDEX;
    }
    for (Index element = 0; element < list->count; element++) {
        Index reduced[MAX_CORNERS];
        if (reduce(list, element, reduced) != shape_at(list, element)) {
            return element;
        }
    }
    return NO_INDEX;
}

Status elements_reduce_collapsed(Pool *pool, Elements *list, Index *first, Error *error) {
    *first = first_collapsed(list);
    if (*first == NO_INDEX) {
        return CAIRN_OK;
    }
    Elements fresh = {0};
    for (Index element = 0; element < list->count; element++) {
        Index reduced[MAX_CORNERS];
        const Shape shape = reduce(list, element, reduced);
        const bool stays = shape == shape_at(list, element);
        const int size = stays ? elements_size(list, element) : shape_info(shape)->corner_count;
        Index *corners = NULL;
        TRY(elements_append(pool, &fresh, 1, shape, size, list->tags[element], &corners, error));
        memcpy(corners, stays ? list->corners + elements_start(list, element) : reduced,
               (size_t)size * sizeof *corners);
    }
    pool_free(pool, list->corners);
    pool_free(pool, list->tags);
    *list = fresh;
    return CAIRN_OK;
}
