/* What the command wrote, read back as it reads its own input. */
#ifndef CAIRN_TESTS_SUPPORT_STORED_ARRAYS_H
#define CAIRN_TESTS_SUPPORT_STORED_ARRAYS_H

#include "linalg/csr.h"

Status read_matrix(Pool *pool, const char *path, Csr *matrix, Error *error);

/* One vector, or several of `length` values. */
Status read_vectors(Pool *pool, const char *path, Index length, double **values, Index *rows,
                    Index *columns, Error *error);

#endif
