/* What PETSc's binary viewer writes: matrices and vectors, one after another. */
#ifndef CAIRN_IO_FORMATS_PETSC_BINARY_H
#define CAIRN_IO_FORMATS_PETSC_BINARY_H

#include "io/input_file.h"
#include "linalg/csr.h"

typedef struct {
    int matrix_count;
    Csr matrix; /* the first */
    int vector_count;
    int kept_vectors; /* the first, and those after it until one differs in length */
    Index length;
    double *vectors; /* one after another */
} PetscFile;

bool petsc_binary_recognise(const InputFile *file);

/* Real values in double precision, with indices of 32 or 64 bits. Checks the whole file, which has
 * at least one matrix or vector. */
Status petsc_binary_parse(Pool *pool, const InputFile *file, PetscFile *contents, Error *error);

#endif
