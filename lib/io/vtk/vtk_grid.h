/* What VTK's legacy and XML formats share: a grid as arrays, and the choice of a region array. */
#ifndef CAIRN_IO_VTK_VTK_GRID_H
#define CAIRN_IO_VTK_VTK_GRID_H

#include "io/mesh_reader.h"

/* An array of a file may have any type, so all are held as reals. */
typedef struct {
    Index point_count;
    Index cell_count;
    Offset connectivity_size;
    double *points; /* three for each */
    double *connectivity;
    double *ends; /* of each cell's part of the connectivity */
    double *types;
    double *regions; /* or NULL */
} VtkGrid;

/* Checks the arrays and passes the grid on; its points follow those that the reader has. */
Status vtk_grid_add(MeshReader *reader, const VtkGrid *grid, Error *error);

/* Start from zero, and offer every cell array of one component. */
typedef struct {
    TextList offered;
    const char *chosen;
    int merit;
} RegionChoice;

/* `best` says whether this array is the best so far. The name is borrowed. */
Status region_choice_offer(MeshReader *reader, RegionChoice *choice, const char *name, bool *best,
                           Error *error);

/* Fails if the array that the user named was not offered, and otherwise notes the outcome. */
Status region_choice_conclude(MeshReader *reader, const RegionChoice *choice, Error *error);

/* Knows the names of both formats, such as "unsigned_char" and "UInt8". */
bool vtk_number_type(Word name, NumberType *type);

#endif
