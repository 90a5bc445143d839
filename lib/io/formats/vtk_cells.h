/* The numbers that VTK gives to the types of cell. */
#ifndef CAIRN_IO_FORMATS_VTK_CELLS_H
#define CAIRN_IO_FORMATS_VTK_CELLS_H

enum {
    VTK_EMPTY_CELL = 0,
    VTK_VERTEX = 1,
    VTK_POLY_VERTEX = 2,
    VTK_LINE = 3,
    VTK_POLY_LINE = 4,
    VTK_TRIANGLE = 5,
    VTK_TRIANGLE_STRIP = 6,
    VTK_POLYGON = 7,
    VTK_PIXEL = 8,
    VTK_QUAD = 9,
    VTK_TETRA = 10,
    VTK_VOXEL = 11,
    VTK_HEXAHEDRON = 12,
    VTK_WEDGE = 13,
    VTK_PYRAMID = 14,
    VTK_QUADRATIC_POLYGON = 36,
    VTK_POLYHEDRON = 42
};

#endif
