#include "agglom/partition/labels.h"

#include "core/order.h"
#include "core/output_file.h"
#include "io/number_list.h"

#include <math.h>
#include <stdlib.h>

static const double LARGEST_EXACT_INTEGER = 0x1p53;

/* Puts the digits before `end`, and returns where they begin. */
static char *prepend_number(char *end, Index number) {
    do {
        *--end = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    return end;
}

Status labels_write(const char *path, const Mesh *mesh, const Agglomeration *agglomeration,
                    Error *error) {
    SCRATCH_POOL(scratch);
    Index *cell_of_line = NULL;
    ALLOCATE(&scratch, cell_of_line, mesh->cell_count);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        cell_of_line[mesh_file_cell(mesh, cell)] = cell;
    }
    OutputFile *file = NULL;
    TRY(output_file_open(&scratch, path, &file, error));
    char text[MAX_AGGLOMERATION_LEVELS * sizeof "2147483647"];
    char *const end = text + sizeof text;
    for (Index line = 0; line < mesh->cell_count; line++) {
        char *begin = end;
        for (int level = agglomeration->count - 1; level >= 0; level--) {
            *--begin = level == agglomeration->count - 1 ? '\n' : ' ';
            begin = prepend_number(begin, agglomeration->levels[level].label[cell_of_line[line]]);
        }
        output_file_write(file, begin, (size_t)(end - begin));
    }
    return output_file_commit(file, error);
}

/* Labels each row of the list by the rank of its value among those of the column. */
static Status rank_column(Pool *pool, const NumberList *list, Index column, Aggregates *ranks,
                          Error *error) {
    const Index rows = list->count / list->columns;
    SCRATCH_POOL(scratch);
    double *distinct = NULL;
    ALLOCATE(&scratch, distinct, rows);
    for (Index row = 0; row < rows; row++) {
        distinct[row] = list->values[row * list->columns + column];
        REQUIRE(distinct[row] == floor(distinct[row]) &&
                    fabs(distinct[row]) < LARGEST_EXACT_INTEGER,
                CAIRN_ERROR_INPUT, "row %d: the label %g is not an integer of at most 15 digits",
                row + 1, distinct[row]);
    }
    qsort(distinct, (size_t)rows, sizeof *distinct, compare_reals);
    ranks->count = 1;
    for (Index row = 1; row < rows; row++) {
        if (distinct[row] != distinct[ranks->count - 1]) {
            distinct[ranks->count++] = distinct[row];
        }
    }
    ALLOCATE(pool, ranks->label, rows);
    for (Index row = 0; row < rows; row++) {
        const double *const found = bsearch(&list->values[row * list->columns + column], distinct,
                                            (size_t)ranks->count, sizeof *distinct, compare_reals);
        ranks->label[row] = (Index)(found - distinct);
    }
    return CAIRN_OK;
}

static Status check_nested(Index rows, const Aggregates *fine, const Aggregates *coarse,
                           Index column, Error *error) {
    SCRATCH_POOL(scratch);
    Index *last_row = NULL; /* with each fine label, from 1 */
    ALLOCATE_ZEROED(&scratch, last_row, fine->count);
    for (Index row = 0; row < rows; row++) {
        const Index twin = last_row[fine->label[row]];
        REQUIRE(twin == 0 || coarse->label[twin - 1] == coarse->label[row], CAIRN_ERROR_INPUT,
                "rows %d and %d agree in column %d but not in column %d: levels must nest, finest "
                "first",
                twin, row + 1, column, column + 1);
        last_row[fine->label[row]] = row + 1;
    }
    return CAIRN_OK;
}

static Status take_labels(Pool *pool, const NumberList *list, const MeshLevels *meshes, int level,
                          Agglomeration *agglomeration, Error *error) {
    REQUIRE(list->columns > 0, CAIRN_ERROR_INPUT, "the lines differ in how many labels they hold");
    const Index rows = list->count / list->columns;
    const Index cell_count = meshes->meshes[level].cell_count;
    const int labelled = rows == cell_count ? level : 0;
    REQUIRE(rows == meshes->meshes[labelled].cell_count, CAIRN_ERROR_INPUT,
            "%d lines of labels for a mesh of %d cells", rows, cell_count);
    REQUIRE(list->columns <= MAX_AGGLOMERATION_LEVELS, CAIRN_ERROR_INPUT,
            "more than %d columns of labels", MAX_AGGLOMERATION_LEVELS);

    SCRATCH_POOL(scratch);
    Index *row_of_cell = NULL;
    ALLOCATE(&scratch, row_of_cell, cell_count);
    for (Index cell = 0; cell < cell_count; cell++) {
        Index ancestor = cell;
        for (int finer = level; finer > labelled; finer--) {
            ancestor = mesh_levels_parent(meshes, finer, ancestor);
        }
        row_of_cell[cell] = mesh_file_cell(&meshes->meshes[labelled], ancestor);
    }
    *agglomeration = (Agglomeration){.count = list->columns};
    Aggregates ranks[MAX_AGGLOMERATION_LEVELS];
    for (Index column = 0; column < list->columns; column++) {
        TRY(rank_column(&scratch, list, column, &ranks[column], error));
        if (column > 0) {
            TRY(check_nested(rows, &ranks[column - 1], &ranks[column], column, error));
        }
        Aggregates *const parts = &agglomeration->levels[column];
        parts->count = ranks[column].count;
        ALLOCATE(pool, parts->label, cell_count);
        for (Index cell = 0; cell < cell_count; cell++) {
            parts->label[cell] = ranks[column].label[row_of_cell[cell]];
        }
    }
    return CAIRN_OK;
}

Status labels_read_with_note(Pool *pool, const char *path, const MeshLevels *meshes, int level,
                             Agglomeration *agglomeration, const char **note, Error *error) {
    SCRATCH_POOL(scratch);
    NumberList list;
    TRY(number_list_read(&scratch, path, &list, error));
    *note = NULL;
    if (number_list_counts_rows(&list)) {
        number_list_drop_first_column(&list);
        *note = "the first column only counts the rows, and is skipped";
    }
    if (take_labels(pool, &list, meshes, level, agglomeration, error) != CAIRN_OK) {
        return error_prefix(error, "%s", path);
    }
    return CAIRN_OK;
}

Status labels_read(Pool *pool, const char *path, const MeshLevels *meshes, int level,
                   Agglomeration *agglomeration, Error *error) {
    const char *note = NULL;
    return labels_read_with_note(pool, path, meshes, level, agglomeration, &note, error);
}
