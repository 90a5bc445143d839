/* What VTK's legacy and XML formats share: a grid as arrays, and the choice of a region array. */
#ifndef CAIRN_IO_VTK_VTK_GRID_H
#define CAIRN_IO_VTK_VTK_GRID_H

#include "io/mesh_reader.h"

/* Lists of numbers, one after another. An array of a file may have any type, so all are held as
 * reals. */
typedef struct {
    Offset count;
    Offset size; /* of all together */
    double *items;
    double *ends; /* of each among the items */
} VtkLists;

typedef struct {
    Index point_count;
    double *points; /* three for each */
    VtkLists cells; /* of points */
    double *types;
    const int *tags; /* or NULL */
    double *ghosts;  /* VTK's flags for cells that belong elsewhere, or NULL */

    /* For each cell, nothing unless it is a polyhedron. Since VTK 9.4 the items are numbers of
     * `faces`. Before, they are the number of faces, and then the size and the points of each; the
     * legacy format has that in `cells` instead. */
    VtkLists polyhedra;
    VtkLists faces; /* of points */
} VtkGrid;

/* Checks the arrays and passes the grid on; its points follow those that the reader has. */
Status vtk_grid_add(MeshReader *reader, const InputFile *file, const VtkGrid *grid, Error *error);

/* As reader_tags_from_values, for values that have not been checked. */
Status vtk_tags_from_values(MeshReader *reader, const double *values, Offset count, int **tags,
                            Error *error);

/* Start from zero, and offer every cell array of one component. */
typedef struct {
    bool of_image;  /* any array will do if none has a usual name, */
    bool on_points; /* and the next one may lie on the points, which counts for less */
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
