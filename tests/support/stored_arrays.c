#include "support/stored_arrays.h"

#include "io/matrix_file.h"

Status read_matrix(Pool *pool, const char *path, Csr *matrix, Error *error) {
    MatrixFile file;
    TRY(matrix_file_read(pool, path, &file, error));
    *matrix = file.matrix;
    return CAIRN_OK;
}

Status read_vectors(Pool *pool, const char *path, Index length, double **values, Index *rows,
                    Index *columns, Error *error) {
    Columns read;
    TRY(columns_read_vectors(pool, path, length, &read, error));
    *values = read.values;
    *rows = read.rows;
    *columns = read.columns;
    return CAIRN_OK;
}
