/* The Matrix Market exchange format (Boisvert, Pozo and Remington), for matrices and vectors. */
#ifndef CAIRN_IO_FORMATS_MATRIX_MARKET_H
#define CAIRN_IO_FORMATS_MATRIX_MARKET_H

#include "io/input_file.h"
#include "linalg/csr.h"

/* Rows and columns without entries take no room in a file, so its size does not bound them. */
enum { MAX_EMPTY_ROWS = 1 << 25 };

/* Whether a file is meant as a matrix rather than a mesh, by its banner or failing that its name.
 */
bool matrix_market_recognise(const InputFile *file);
bool matrix_market_has_banner(const InputFile *file);

/* A real or integer matrix of any shape. Symmetric storage is expanded, and repeats add up. */
Status matrix_market_parse(Pool *pool, const InputFile *file, Csr *matrix, Error *error);

/* Values read back exactly. An exactly symmetric matrix is stored by its lower triangle. */
Status matrix_market_write(const char *path, const Csr *matrix, Error *error);
Status matrix_market_write_columns(const char *path, const double *values, Index count,
                                   Index columns, Error *error);

#endif
