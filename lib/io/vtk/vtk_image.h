/* What the images of VTK's legacy and XML formats share. */
#ifndef CAIRN_IO_VTK_VTK_IMAGE_H
#define CAIRN_IO_VTK_VTK_IMAGE_H

#include "io/vtk/vtk_grid.h"

/* Point (i, j, k) lies at origin + spacing (i, j, k). */
typedef struct {
    double extent[6]; /* the first and the last number along each axis */
    double origin[3];
    double spacing[3];
    double direction[9];
} VtkImage;

Status vtk_image_check(const Scanner *place, const VtkImage *image, Error *error);

/* How many points or cells a checked extent has along each axis, and in all. An axis with one
 * point counts as one cell. */
Index vtk_extent_counts(const double extent[6], bool on_points, Index counts[3]);

/* Gives the reader a voxel for each cell, or for each point if the values lie there. */
Status vtk_image_add(MeshReader *reader, const VtkImage *image, bool on_points, double *values,
                     Error *error);

#endif
