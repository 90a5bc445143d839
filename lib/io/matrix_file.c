#include "io/matrix_file.h"

#include "io/formats/matrix_market.h"
#include "io/formats/petsc_binary.h"
#include "io/number_list.h"
#include "linalg/kernels/kernel.h"

bool matrix_file_recognise(const InputFile *file) {
    return petsc_binary_recognise(file) || matrix_market_recognise(file);
}

/* Entry (i, j) is values[i * row_step + j * column_step]. */
static Status matrix_from_array(Pool *pool, Index rows, Index columns, const double *values,
                                Offset row_step, Offset column_step, Csr *matrix, Error *error) {
    TRY(csr_allocate(pool, rows, columns, (Offset)rows * columns, matrix, error));
    Offset filled = 0;
    for (Index i = 0; i < rows; i++) {
        for (Index j = 0; j < columns; j++) {
            matrix->column[filled] = j;
            matrix->value[filled] = values[i * row_step + j * column_step];
            filled += matrix->value[filled] != 0;
        }
        matrix->row_start[i + 1] = filled;
    }
    return CAIRN_OK;
}

/* Whether there are entries above the diagonal blocks of some size, and none below them. */
static bool is_upper_triangle(const Csr *matrix) {
    for (int size = 1; size <= MAX_BLOCK_SIZE && matrix->rows == matrix->columns; size++) {
        bool above = false;
        bool below = matrix->rows % size != 0;
        for (Index i = 0; i < matrix->rows && !below; i++) {
            for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
                above |= matrix->column[k] / size > i / size;
                below |= matrix->column[k] / size < i / size;
            }
        }
        if (above && !below) {
            return true;
        }
    }
    return false;
}

static Status parse_petsc(Pool *pool, const InputFile *file, MatrixFile *contents, Error *error) {
    PetscFile found;
    TRY(petsc_binary_parse(pool, file, &found, error));
    *contents = (MatrixFile){.format = "PETSc binary", .matrix = found.matrix};
    if (found.matrix_count == 0) {
        REQUIRE(found.kept_vectors == found.vector_count, CAIRN_ERROR_INPUT,
                "%s: vector %d differs in length from those before it", file->path,
                found.kept_vectors + 1);
        return matrix_from_array(pool, found.length, found.vector_count, found.vectors, 1,
                                 found.length, &contents->matrix, error);
    }
    contents->rhs = found.vectors;
    contents->rhs_length = found.length;
    if (is_upper_triangle(&found.matrix)) {
        contents->doubt = "the matrix is upper triangular; if it is half of a symmetric one, as "
                          "PETSc writes the type sbaij, convert it to aij before writing";
    } else if (found.matrix_count > 1) {
        contents->doubt = "the file holds several matrices, of which the first is taken";
    }
    return CAIRN_OK;
}

Status matrix_file_parse(Pool *pool, const InputFile *file, MatrixFile *contents, Error *error) {
    if (petsc_binary_recognise(file)) {
        return parse_petsc(pool, file, contents, error);
    }
    *contents = (MatrixFile){.format = "Matrix Market"};
    return matrix_market_parse(pool, file, &contents->matrix, error);
}

Status matrix_file_read(Pool *pool, const char *path, MatrixFile *contents, Error *error) {
    SCRATCH_POOL(scratch);
    InputFile file;
    TRY(input_file_load(&scratch, path, &file, error));
    return matrix_file_parse(pool, &file, contents, error);
}

/* A plain table of numbers has no format. */
static Status read_array(Pool *pool, const char *path, MatrixFile *contents, Error *error) {
    SCRATCH_POOL(scratch);
    InputFile file;
    TRY(input_file_load(&scratch, path, &file, error));
    if (petsc_binary_recognise(&file) || matrix_market_has_banner(&file)) {
        return matrix_file_parse(pool, &file, contents, error);
    }
    NumberList list;
    TRY(number_list_parse(&scratch, &file, &list, error));
    REQUIRE(list.columns > 0, CAIRN_ERROR_INPUT,
            "%s: the lines differ in length, so the numbers are not a table, one column or one row",
            path);
    *contents = (MatrixFile){0};
    return matrix_from_array(pool, list.count / list.columns, list.columns, list.values,
                             list.columns, 1, &contents->matrix, error);
}

static Status spread(Pool *pool, const char *path, const Csr *matrix, Columns *columns,
                     Error *error) {
    REQUIRE((Offset)matrix->rows * matrix->columns <= INDEX_MAX, CAIRN_ERROR_INPUT,
            "%s: %d columns of %d values are too many", path, matrix->columns, matrix->rows);
    *columns = (Columns){.rows = matrix->rows, .columns = matrix->columns};
    ALLOCATE_ZEROED(pool, columns->values, (Offset)matrix->rows * matrix->columns);
    for (Index row = 0; row < matrix->rows; row++) {
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            columns->values[(Offset)matrix->column[k] * matrix->rows + row] = matrix->value[k];
        }
    }
    return CAIRN_OK;
}

static void stand_upright(Columns *columns, Index most) {
    if (columns->rows == 1 && columns->columns > most) {
        *columns = (Columns){columns->columns, 1, columns->values};
    }
}

Status columns_read(Pool *pool, const char *path, Index most, Columns *columns, Error *error) {
    SCRATCH_POOL(scratch);
    MatrixFile file;
    TRY(read_array(&scratch, path, &file, error));
    REQUIRE(file.matrix.rows == 1 || file.matrix.columns <= most, CAIRN_ERROR_INPUT,
            "%s: expected at most %d columns, but this is a %d x %d matrix", path, most,
            file.matrix.rows, file.matrix.columns);
    TRY(spread(pool, path, &file.matrix, columns, error));
    stand_upright(columns, most);
    return CAIRN_OK;
}

Status columns_read_vectors(Pool *pool, const char *path, Index length, Columns *columns,
                            Error *error) {
    SCRATCH_POOL(scratch);
    MatrixFile file;
    TRY(read_array(&scratch, path, &file, error));
    Csr *const matrix = &file.matrix;
    if (file.rhs != NULL) {
        TRY(matrix_from_array(&scratch, file.rhs_length, 1, file.rhs, 1, 0, matrix, error));
    }
    const bool is_one = matrix->rows == 1 || matrix->columns == 1;
    REQUIRE(is_one || file.format != NULL, CAIRN_ERROR_INPUT,
            "%s: a vector without a Matrix Market banner must be one column or one row", path);
    /* A square matrix is far more likely the system's own, given by mistake. */
    REQUIRE(is_one || (matrix->rows == length && matrix->columns < length), CAIRN_ERROR_INPUT,
            "%s: expected a vector, but this is a %d x %d matrix", path, matrix->rows,
            matrix->columns);
    TRY(spread(pool, path, matrix, columns, error));
    stand_upright(columns, 1);
    return CAIRN_OK;
}
