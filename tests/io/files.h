/* Files for the tests of the readers and writers. */
#ifndef CAIRN_TESTS_IO_FILES_H
#define CAIRN_TESTS_IO_FILES_H

#include "support/testing.h"

#include "io/mesh_file.h"

/* The names of the samples that each hold, in one file, the mesh of samples/strip.geo. */
extern const char *const strip_samples[];
extern const int strip_sample_count;

const char *sample_path(Pool *pool, const char *name);
InputFile load_sample(Pool *pool, const char *name);

/* Writes a temporary file and returns its path. */
const char *text_file(Pool *pool, const char *name, const char *text);
const char *gzip_file(Pool *pool, const char *name, const char *bytes, Offset size);

/* A file in memory whose block ends with its zero byte, so that a sanitizer sees any overrun. */
InputFile memory_file(Pool *pool, const char *path, const char *bytes, Offset size);

/* The area or volume of the region with this tag or name. */
double region_measure(Pool *pool, const Mesh *mesh, const char *region);

/* The geometry of samples/strip.geo. */
void assert_strip_geometry(const Mesh *mesh);

#endif
