/* An image: a box with one value in each square or cube. */
#ifndef CAIRN_IO_VOXELS_VOXELS_H
#define CAIRN_IO_VOXELS_VOXELS_H

#include "mesh/mesh.h"

typedef struct {
    int dim;        /* 0 if the file is no image, and 1 for a plain list */
    Grid grid;      /* without regions */
    double *values; /* x fastest; NULL where only the box is wanted */
    bool unscaled;  /* the file does not say how large it is, so this is the unit box */
} Voxels;

static inline Index voxel_count(const Voxels *voxels) {
    return voxels->grid.cells[0] * voxels->grid.cells[1] * voxels->grid.cells[2];
}

#endif
