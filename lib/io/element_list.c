#include "io/element_list.h"

#include <stdlib.h>
#include <string.h>

/* Ascending, and NO_INDEX after the last. */
typedef struct {
    Index corners[MAX_FACET_CORNERS];
} SideKey;

typedef struct {
    SideKey key;
    Index element;
    int side;
} OuterSide;

struct OuterSides {
    const ElementList *list;
    OuterSide *items; /* in the order of their keys */
    Offset *first;    /* for each point, the first side whose smallest corner is no less */
    bool *is_corner;  /* of any cell */
    uint8_t *state;   /* of each point, while a set is looked at */
};

enum { IN_SET = 1, VISITED = 2, ON_SIDE = 4 };

int element_dimension(ElementKind kind) {
    return kind == ELEMENT_POINT     ? 0
           : kind == ELEMENT_SEGMENT ? 1
                                     : shape_info(element_shape(kind))->dim;
}

Status element_list_add(Pool *pool, ElementList *list, ListedElement element, Error *error) {
    REQUIRE(list->count < INDEX_MAX - 1, CAIRN_ERROR_INPUT, "there are too many elements");
    RESERVE(pool, list->items, list->capacity, list->count + 1);
    list->items[list->count++] = element;
    list->dim = MAX(list->dim, element_dimension(element.kind));
    return CAIRN_OK;
}

int element_side_count(ElementKind kind) {
    return shape_info(element_shape(kind))->side_count;
}

/* The segment or polygon that is left of a ring of up to four corners without its repeats. */
static ListedElement from_ring(const Index *ring, int count) {
    static const ElementKind kinds[] = {ELEMENT_POINT, ELEMENT_POINT, ELEMENT_SEGMENT,
                                        ELEMENT_TRIANGLE, ELEMENT_QUADRILATERAL};
    ListedElement element = {0};
    int kept = 0;
    for (int k = 0; k < count; k++) {
        if (ring[k] != ring[(k + 1) % count]) {
            element.corners[kept++] = ring[k];
        }
    }
    element.kind = kinds[kept];
    return element;
}

ListedElement element_side(const ListedElement *element, int side) {
    Index ring[MAX_FACET_CORNERS];
    return from_ring(ring, shape_side_corners(element_shape(element->kind), element->corners,
                                              element_corner_count(element->kind), side, ring));
}

Status reader_add_listed(MeshReader *reader, ListedElement element, const int *tags, int tag_count,
                         Error *error) {
    return reader_add_element(reader, NULL, element.kind, element.corners, tags, tag_count, error);
}

static SideKey key_of(ListedElement side) {
    SideKey key = {{NO_INDEX, NO_INDEX, NO_INDEX, NO_INDEX}};
    const int count = MIN(element_corner_count(side.kind), MAX_FACET_CORNERS);
    memcpy(key.corners, side.corners, count * sizeof(Index));
    sort_corners(key.corners, count);
    return key;
}

static int compare_keys(const void *a, const void *b) {
    const Index *const left = ((const SideKey *)a)->corners;
    const Index *const right = ((const SideKey *)b)->corners;
    int k = 0;
    while (k < MAX_FACET_CORNERS - 1 && left[k] == right[k]) {
        k++;
    }
    return (left[k] > right[k]) - (left[k] < right[k]);
}

static Status list_wanted_sides(Pool *pool, const bool *wanted, OuterSides *sides, Offset *count,
                                Error *error) {
    const ElementList *const list = sides->list;
    Offset capacity = 0;
    RESERVE(pool, sides->items, capacity, 1);
    for (Index i = 0; i < list->count && list->dim >= 2; i++) {
        const ListedElement *const cell = &list->items[i];
        if (element_dimension(cell->kind) < list->dim) {
            continue;
        }
        for (int k = 0; k < element_corner_count(cell->kind); k++) {
            sides->is_corner[cell->corners[k]] = true;
        }
        for (int s = 0; s < element_side_count(cell->kind); s++) {
            const ListedElement side = element_side(cell, s);
            bool is_wanted = element_dimension(side.kind) == list->dim - 1;
            for (int k = 0; is_wanted && k < element_corner_count(side.kind); k++) {
                is_wanted = wanted[side.corners[k]];
            }
            if (is_wanted) {
                RESERVE(pool, sides->items, capacity, *count + 1);
                sides->items[(*count)++] = (OuterSide){key_of(side), i, s};
            }
        }
    }
    return CAIRN_OK;
}

Status outer_sides_find(Pool *pool, const ElementList *list, const bool *wanted, Index point_count,
                        OuterSides **sides, Error *error) {
    ALLOCATE_ZEROED(pool, *sides, 1);
    OuterSides *const found = *sides;
    found->list = list;
    ALLOCATE_ZEROED(pool, found->first, (Offset)point_count + 1);
    ALLOCATE_ZEROED(pool, found->is_corner, point_count);
    ALLOCATE_ZEROED(pool, found->state, point_count);
    Offset count = 0;
    TRY(list_wanted_sides(pool, wanted, found, &count, error));
    qsort(found->items, count, sizeof *found->items, compare_keys);
    for (Offset i = 0, next = 0, kept = 0; i < count; i = next) {
        while (next < count && compare_keys(&found->items[i], &found->items[next]) == 0) {
            next++;
        }
        if (next == i + 1) {
            found->first[found->items[i].key.corners[0] + 1]++;
            found->items[kept++] = found->items[i];
        }
    }
    for (Index point = 0; point < point_count; point++) {
        found->first[point + 1] += found->first[point];
    }
    return CAIRN_OK;
}

bool outer_sides_contain(const OuterSides *sides, ListedElement side) {
    const SideKey key = key_of(side);
    const Offset *const range = sides->first + key.corners[0];
    return bsearch(&key, sides->items + range[0], range[1] - range[0], sizeof *sides->items,
                   compare_keys) != NULL;
}

/* Adds the sides in the set whose smallest corner is this point. */
static Status add_sides_at(Pool *pool, OuterSides *sides, Index point, ElementList *found,
                           Error *error) {
    for (Offset s = sides->first[point]; s < sides->first[point + 1]; s++) {
        const OuterSide *const outer = &sides->items[s];
        const ListedElement side = element_side(&sides->list->items[outer->element], outer->side);
        const int count = element_corner_count(side.kind);
        int inside = 0;
        while (inside < count && sides->state[side.corners[inside]] != 0) {
            inside++;
        }
        if (inside == count) {
            TRY(element_list_add(pool, found, side, error));
            for (int k = 0; k < count; k++) {
                sides->state[side.corners[k]] |= ON_SIDE;
            }
        }
    }
    return CAIRN_OK;
}

Status outer_sides_spanning(Pool *pool, OuterSides *sides, const Index *points, Offset count,
                            ElementList *found, Error *error) {
    uint8_t *const state = sides->state;
    for (Offset i = 0; i < count; i++) {
        state[points[i]] = IN_SET;
    }
    found->count = 0;
    for (Offset i = 0; i < count; i++) {
        if (!(state[points[i]] & VISITED)) {
            state[points[i]] |= VISITED;
            TRY(add_sides_at(pool, sides, points[i], found, error));
        }
    }
    for (Offset i = 0; i < count; i++) {
        if (state[points[i]] == (IN_SET | VISITED) && sides->is_corner[points[i]]) {
            found->count = 0;
        }
        state[points[i]] = 0;
    }
    return CAIRN_OK;
}
