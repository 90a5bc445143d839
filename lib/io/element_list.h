/* For the formats whose boundaries refer back to the elements, by their sides or by their nodes. */
#ifndef CAIRN_IO_ELEMENT_LIST_H
#define CAIRN_IO_ELEMENT_LIST_H

#include "io/mesh_reader.h"

typedef struct {
    ElementKind kind;
    Index corners[MAX_CORNERS];
} ListedElement;

/* Start from zero. */
typedef struct {
    ListedElement *items;
    Index count;
    Offset capacity;
    int dim; /* the highest among the items */
} ElementList;

int element_dimension(ElementKind kind);

Status element_list_add(Pool *pool, ElementList *list, ListedElement element, Error *error);

/* Of an element of two or three dimensions, in the order of its ShapeInfo. */
int element_side_count(ElementKind kind);
ListedElement element_side(const ListedElement *element, int side);

Status reader_add_listed(MeshReader *reader, ListedElement element, const int *tags, int tag_count,
                         Error *error);

/* The sides that belong to one cell only, of those whose corners are all `wanted`. */
typedef struct OuterSides OuterSides;

Status outer_sides_find(Pool *pool, const ElementList *list, const bool *wanted, Index point_count,
                        OuterSides **sides, Error *error);

bool outer_sides_contain(const OuterSides *sides, ListedElement side);

/* Lists those whose corners are all among these points. It lists none if that would leave out a
 * point that is the corner of a cell, as in a set of the nodes of a region. */
Status outer_sides_spanning(Pool *pool, OuterSides *sides, const Index *points, Offset count,
                            ElementList *found, Error *error);

#endif
