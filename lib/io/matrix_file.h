/* Matrices, vectors and arrays, in whichever format their content shows. */
#ifndef CAIRN_IO_MATRIX_FILE_H
#define CAIRN_IO_MATRIX_FILE_H

#include "io/input_file.h"
#include "linalg/csr.h"

typedef struct {
    const char *format;
    Csr matrix;        /* of a PETSc file the first, or with none its vectors as columns */
    const double *rhs; /* the first vector beside a PETSc matrix, or NULL */
    Index rhs_length;
    const char *doubt; /* why the matrix may not be the one that is meant, or NULL */
} MatrixFile;

/* Whether a file is meant as a matrix rather than a mesh. */
bool matrix_file_recognise(const InputFile *file);

Status matrix_file_parse(Pool *pool, const InputFile *file, MatrixFile *contents, Error *error);
Status matrix_file_read(Pool *pool, const char *path, MatrixFile *contents, Error *error);

typedef struct {
    Index rows;
    Index columns;
    double *values; /* column after column */
} Columns;

/* A matrix, PETSc vectors or a plain table of numbers, with at most `most` columns. A single row
 * that is longer counts as a column. */
Status columns_read(Pool *pool, const char *path, Index most, Columns *columns, Error *error);

/* One vector, as a column or a row, or that beside a PETSc matrix; or several columns of `length`
 * values, but fewer than `length` of them. */
Status columns_read_vectors(Pool *pool, const char *path, Index length, Columns *columns,
                            Error *error);

#endif
