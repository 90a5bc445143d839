/* Turns what a file lists into a checked Mesh. Every reader ends here. */
#ifndef CAIRN_MESH_BUILDER_H
#define CAIRN_MESH_BUILDER_H

#include "mesh/mesh.h"

typedef struct MeshBuilder MeshBuilder;

/* The builder lives in `scratch`, which may be released once the mesh is built. */
Status mesh_builder_create(Pool *scratch, MeshBuilder **builder, Error *error);

/* Points are numbered from 0 as they are added. */
Status mesh_builder_add_point(MeshBuilder *builder, const double position[3], Error *error);

/* Adds an element of any dimension, by its corners, with its tags. Those of the highest dimension
 * become the cells, and those one lower tag the facets that they match. */
Status mesh_builder_add_element(MeshBuilder *builder, Shape shape, const Index *corners,
                                int corner_count, const int *tags, int tag_count, Error *error);
Status mesh_builder_add_segment(MeshBuilder *builder, const Index ends[2], const int *tags,
                                int tag_count, Error *error);

/* `corners` holds those of one face after another, in order round it either way. */
Status mesh_builder_add_polyhedron(MeshBuilder *builder, const int *face_sizes, int face_count,
                                   const Index *corners, const int *tags, int tag_count,
                                   Error *error);

/* Adds one or more elements of a fixed shape with the same tags. The caller must fill `corners`,
 * for one element after another, before it adds any more. */
Status mesh_builder_add_block(MeshBuilder *builder, Shape shape, Index count, const int *tags,
                              int tag_count, Index **corners, Error *error);

/* Say how many more may come at most, which saves copying as the lists grow. */
Status mesh_builder_expect_points(MeshBuilder *builder, Index count, Error *error);
Status mesh_builder_expect_elements(MeshBuilder *builder, Shape shape, Index count, Error *error);

/* Names a tag of the elements of dimension `dim`; the name is copied. */
Status mesh_builder_name_tag(MeshBuilder *builder, int dim, int tag, const char *name,
                             Error *error);

/* Has points that coincide up to rounding joined when the mesh is finished. */
void mesh_builder_merge_points(MeshBuilder *builder);

/* Drops unused points, flattens a plane mesh to 2D, renumbers for locality and finds the
 * boundary. Refuses a curved surface, degenerate or repeated cells and non-manifold facets. */
Status mesh_builder_finish(Pool *pool, MeshBuilder *builder, Mesh *mesh, Error *error);

/* Afterwards: how many elements of one dimension less than the cells have a corner in no cell. */
Index mesh_builder_loose_elements(const MeshBuilder *builder);

/* Afterwards: the first cell whose repeated corners gave it another shape, or NO_INDEX. */
Index mesh_builder_first_collapsed(const MeshBuilder *builder);

#endif
