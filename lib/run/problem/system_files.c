#include "run/problem/system_files.h"

#include "io/matrix_file.h"
#include "linalg/kernels/kernel.h"
#include "run/problem/given_nodes.h"

static Status read_coordinates(Pool *pool, const char *path, Index rows, CairnNodes *given,
                               Error *error) {
    Columns table;
    if (columns_read(pool, path, 3, &table, error) != CAIRN_OK) {
        return error_prefix(error, "--coordinates");
    }
    /* PETSc keeps them in one vector, interleaved like the unknowns. */
    const bool is_interleaved = table.columns == 1 && table.rows == rows && given->block_size > 1;
    given->dim = is_interleaved ? given->block_size : table.columns;
    given->point_count = is_interleaved ? rows / given->dim : table.rows;
    double *points = NULL;
    ALLOCATE(pool, points, (Offset)table.rows * table.columns);
    for (Offset i = 0; i < table.rows; i++) {
        for (Offset axis = 0; axis < table.columns; axis++) {
            points[i * table.columns + axis] = table.values[axis * table.rows + i];
        }
    }
    given->coordinates = points;
    return CAIRN_OK;
}

static Status read_near_null(Pool *pool, const char *path, Index rows, CairnNodes *given,
                             Error *error) {
    Columns table;
    if (columns_read(pool, path, MIN(rows - 1, MAX_BLOCK_SIZE), &table, error) != CAIRN_OK) {
        return error_prefix(error, "--near-null");
    }
    REQUIRE(table.rows == rows, CAIRN_ERROR_INPUT,
            "--near-null: %s: there are %d rows, but the matrix has %d", path, table.rows, rows);
    given->near_null_count = table.columns;
    given->near_null = table.values;
    return CAIRN_OK;
}

static Status read_nodes(Pool *pool, const CairnOptions *options, const SourceOptions *source,
                         System *system, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = system->matrix.rows;
    CairnNodes given = {.block_size = source->block_size != SETTING_AUTO ? source->block_size : 0};
    Text coordinates = {.pool = &scratch};
    Text near_null = {.pool = &scratch};
    if (source->coordinates != NULL) {
        TRY(read_coordinates(&scratch, source->coordinates, rows, &given, error));
        TRY(text_append(&coordinates, error, "--coordinates: %s", source->coordinates));
    }
    if (source->near_null != NULL) {
        TRY(read_near_null(&scratch, source->near_null, rows, &given, error));
        TRY(text_append(&near_null, error, "--near-null: %s", source->near_null));
    }
    const NodeNames names = {"--block-size", coordinates.chars, near_null.chars};
    TRY(nodes_from_given(pool, NULL, rows, &given, &names, &system->nodes, error));
    if (source->coordinates != NULL && system->nodes.size == 1) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "%s: with one unknown for each node there are no rigid-body modes",
                       coordinates.chars);
    }
    return CAIRN_OK;
}

Status system_files_read(Pool *pool, const CairnOptions *options, const SourceOptions *source,
                         System *system, int *rhs_count, Error *error) {
    MatrixFile file;
    options_notify(options, CAIRN_EVENT_PROGRESS, "reading %s", source->matrix);
    TRY(matrix_file_read(pool, source->matrix, &file, error));
    const Index rows = file.matrix.rows;
    REQUIRE(rows == file.matrix.columns, CAIRN_ERROR_INPUT,
            "%s: the matrix is %d x %d, and not square", source->matrix, rows, file.matrix.columns);
    if (file.doubt != NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s: %s", source->matrix, file.doubt);
    }
    *system = (System){.matrix = file.matrix, .rhs = file.rhs, .block_size = 1};
    Columns rhs = {.rows = file.rhs_length, .columns = file.rhs != NULL};
    if (source->rhs != NULL) {
        TRY(columns_read_vectors(pool, source->rhs, rows, &rhs, error));
        system->rhs = rhs.values;
    }
    REQUIRE(rhs.columns == 0 || rhs.rows == rows, CAIRN_ERROR_INPUT,
            "%s: the right-hand side has %d entries, but the matrix has %d rows",
            source->rhs != NULL ? source->rhs : source->matrix, rhs.rows, rows);
    *rhs_count = rhs.columns;
    return read_nodes(pool, options, source, system, error);
}
