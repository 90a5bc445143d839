/* Writes unstructured grids in VTK's XML format, for ParaView, VisIt and meshio. */
#ifndef CAIRN_IO_FORMATS_VTU_WRITER_H
#define CAIRN_IO_FORMATS_VTU_WRITER_H

#include "core/output_file.h"
#include "mesh/mesh.h"

/* Values on the points or on the cells. Set one of `reals` and `integers`. */
typedef struct {
    const char *name;
    int components; /* for each point or cell; 0 means 1 */
    const double *reals;
    const Index *integers;
} VtuArray;

typedef struct {
    const VtuArray *point_arrays;
    int point_array_count;
    const VtuArray *cell_arrays;
    int cell_array_count;
} VtuFields;

/* Cells list their points, unless they are polyhedra: then `face_start` is set, `cell_start`
 * gives each cell's range of faces, and `connectivity` holds the points of one face after another,
 * anticlockwise from outside. Polyhedra are written in order of their number of points, which
 * meshio needs, so give them a cell array that says which is which. */
typedef struct {
    int dim;
    Index point_count;
    const double *coordinates; /* dim for each point */
    Index cell_count;
    Shape shape;                /* ignored for polyhedra */
    int vtk_type;               /* if not 0, VTK's number for every cell, in place of `shape` */
    const uint8_t *cell_shapes; /* SHAPE_MIXED only */
    const Offset *cell_start;   /* cell_count + 1; NULL will do if `shape` fixes the size */
    const Offset *face_start;   /* polyhedra only: one more than there are faces */
    const Index *connectivity;  /* NULL gives each cell the next points, as a DG field needs */
} VtuGrid;

Status vtu_write(const char *path, const VtuGrid *grid, const VtuFields *fields, Error *error);

/* The same, to a file that the caller commits. */
Status vtu_write_to(OutputFile *file, const VtuGrid *grid, const VtuFields *fields, Error *error);

/* Writes text as the value of an attribute. */
void vtu_write_text(OutputFile *file, const char *text);

/* Arrays follow the mesh's own numbering of vertices and cells, and `fields` may be NULL. Cells
 * are written in the order of the file they came from, with their tags as the array "region". */
Status vtu_write_mesh(const char *path, const Mesh *mesh, const VtuFields *fields, Error *error);

#endif
