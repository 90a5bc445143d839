/* For the tests of the formats that name their boundaries, or come in several files. */
#ifndef CAIRN_TESTS_IO_BOUNDARIES_H
#define CAIRN_TESTS_IO_BOUNDARIES_H

#include "io/files.h"

/* The boundary has so many facets, and the mean of their corners is this point. */
void assert_boundary(Pool *pool, const Mesh *mesh, const char *name, int facets,
                     const double centre[3]);

/* It is the one facet with these corners of the unit cube, which are numbered from 1 as in VTK. */
void assert_cube_facet(Pool *pool, const Mesh *mesh, const char *name, const char *corners);

extern const double cube_corners[8][3];

/* Writes a file into the folder of another, and returns its path. */
const char *file_beside(Pool *pool, const char *path, const char *name, const char *text);

/* Skips the test if Cairn was built without the libraries for Exodus and HDF5 files, and otherwise
 * loads them, so that each child process need not. */
void require_array_libraries(void);

#endif
