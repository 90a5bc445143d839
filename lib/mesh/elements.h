/* The elements of one dimension that a file lists, in its order. */
#ifndef CAIRN_MESH_ELEMENTS_H
#define CAIRN_MESH_ELEMENTS_H

#include "mesh/mesh.h"

/* All zero is an empty list. */
typedef struct {
    Index count;
    Index *tags; /* a set of mesh/tags.h for each */
    Index *corners;
    Offset corner_count;

    Shape shape; /* of the first element */
    int size;    /* its number of corners */
    bool mixed;  /* another has a different shape */

    /* NULL as long as all elements are like the first. */
    Offset *start; /* count + 1, among the corners */
    uint8_t *shapes;

    /* A polyhedron lists the corners of one face after another. NULL as long as there is none. */
    bool *ends_face; /* for each of those corners */

    Offset face_capacity;
    Offset capacity;
    Offset corner_capacity;
    Offset uneven_capacity;
} Elements;

/* Makes room for `count` more elements of `size` corners. */
Status elements_reserve(Pool *pool, Elements *list, Index count, int size, Error *error);

/* Appends `count` like elements, and points to where the caller must put their corners. */
Status elements_append(Pool *pool, Elements *list, Index count, Shape shape, int size, Index tags,
                       Index **corners, Error *error);

static inline Offset elements_start(const Elements *list, Index element) {
    return list->start != NULL ? list->start[element] : (Offset)element * list->size;
}

static inline int elements_size(const Elements *list, Index element) {
    return (int)(elements_start(list, element + 1) - elements_start(list, element));
}

/* Gives the mesh these cells, ordered by their smallest vertex, with their tags as regions. The
 * list is left with vertices for corners. */
Status elements_to_cells(Pool *pool, Elements *cells, const Index *vertex_of, Mesh *mesh,
                         Error *error);

#endif
