/* The elements of an XDMF Topology. */
#ifndef CAIRN_IO_XDMF_XDMF_ELEMENTS_H
#define CAIRN_IO_XDMF_XDMF_ELEMENTS_H

#include "io/element_list.h"
#include "io/xdmf/data_items.h"

typedef struct {
    const Index *corners; /* those of a polyhedron are its faces', one after another */
    const int *face_sizes;
    int corner_count;
    int face_count; /* 0 unless it is a polyhedron */
    int dim;
    ElementKind kind; /* ELEMENT_POINT for a polyline, polygon or polyhedron too */
} XdmfElement;

typedef struct {
    XdmfElement *items;
    Index count;
    int dim; /* the highest */
} XdmfElements;

/* The points that a Geometry added to the reader. */
typedef struct {
    Index first;
    Index count;
} XdmfPoints;

Status xdmf_elements_read(MeshReader *reader, const XdmfNode *topology, StoredArray array,
                          XdmfPoints points, XdmfElements *elements, Error *error);

/* Fails for a structured grid, which has no arrays of elements. */
Status xdmf_elements_check_type(const XdmfNode *topology, Error *error);

/* The same for any order of the corners. */
int64_t xdmf_element_key(const XdmfElement *element);

Status xdmf_element_add(MeshReader *reader, const XdmfElement *element, const int *tags,
                        int tag_count, Error *error);

#endif
