#include "run/problem/caller_csr.h"

Status caller_csr_copy(Pool *pool, const CairnCsr *given, Index columns, Csr *matrix,
                       Error *error) {
    const Index rows = given->rows;
    REQUIRE(rows >= 0 && given->row_start != NULL && given->row_start[0] == 0, CAIRN_ERROR_INPUT,
            "a matrix needs a count of rows, and offsets that start from 0");
    for (Index i = 0; i < rows; i++) {
        REQUIRE(given->row_start[i] <= given->row_start[i + 1], CAIRN_ERROR_INPUT,
                "row %d of the matrix ends before it starts", i);
    }
    const Offset entries = given->row_start[rows];
    REQUIRE(entries == 0 || (given->column != NULL && given->value != NULL), CAIRN_ERROR_INPUT,
            "the matrix has no columns or no values");
    SCRATCH_POOL(scratch);
    Index *row = NULL;
    ALLOCATE(&scratch, row, entries);
    for (Index i = 0; i < rows; i++) {
        for (Offset k = given->row_start[i]; k < given->row_start[i + 1]; k++) {
            REQUIRE(given->column[k] >= 0 && given->column[k] < columns, CAIRN_ERROR_INPUT,
                    "row %d of the matrix has column %d, outside 0..%d", i, given->column[k],
                    columns - 1);
            row[k] = i;
        }
    }
    TRY(csr_from_triplets(pool, rows, columns, entries, row, given->column, given->value, matrix,
                          error));
    return csr_validate(matrix, error);
}
