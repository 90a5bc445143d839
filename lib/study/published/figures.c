#include "study/published/figures.h"

#include "study/file/values.h"

#include <string.h>

static const char cell_separators[] = " \t/()";

static Status read_names(Pool *pool, const StudySection *section, const char *key,
                         const char *fallback, TextList *names, Error *error) {
    const StudyLine *const line = section_find(section, key);
    const char *text = NULL;
    TRY(name_to_lower(pool, line != NULL ? line->value : fallback, &text, error));
    return value_words(pool, text, cell_separators, names, error);
}

static Status join(Pool *pool, const char *const *items, int count, const char **joined,
                   Error *error) {
    Text text = {.pool = pool};
    TRY(text_append(&text, error, "%s", ""));
    for (int i = 0; i < count; i++) {
        TRY(text_append(&text, error, "%s%s", i > 0 ? ", " : "", items[i] + (items[i][0] == '$')));
    }
    *joined = text.chars;
    return CAIRN_OK;
}

static Status read_columns(Pool *pool, const StudySection *section, Figures *figures,
                           Error *error) {
    TRY(read_names(pool, section, "columns", "", &figures->column_keys, error));
    const TextList keys = figures->column_keys;
    TRY(join(pool, keys.items, keys.count, &figures->column_heading, error));
    ALLOCATE(pool, figures->column_lengths, keys.count + 1);
    TRY(text_list_add(pool, &figures->column_names, "", error));
    for (int key = 0; key < keys.count; key++) {
        TextList items;
        TRY(grid_list(pool, section, keys.items[key], &items, error));
        figures->column_lengths[key] = items.count;
        const TextList before = figures->column_names;
        REQUIRE((double)before.count * items.count <= MOST_RUNS, CAIRN_ERROR_INPUT,
                "there are too many columns");
        figures->column_names = (TextList){0};
        for (int i = 0; i < before.count * items.count; i++) {
            const char *const pair[] = {before.items[i / items.count],
                                        items.items[i % items.count]};
            const char *name = pair[1];
            if (key > 0) {
                TRY(join(pool, pair, 2, &name, error));
            }
            TRY(text_list_add(pool, &figures->column_names, name, error));
        }
    }
    return CAIRN_OK;
}

static Status read_cell(Pool *pool, const char *text, int quantities, TextList *cell,
                        Error *error) {
    TRY(value_words(pool, text, cell_separators, cell, error));
    REQUIRE(cell->count <= quantities, CAIRN_ERROR_INPUT,
            "'%s' has more figures than the %d that 'cell' names", text, quantities);
    for (int i = 0; i < cell->count; i++) {
        double number = 0;
        REQUIRE(strcmp(cell->items[i], "-") == 0 || text_to_real(cell->items[i], &number),
                CAIRN_ERROR_INPUT, "the figure '%s' is not a number", cell->items[i]);
    }
    return CAIRN_OK;
}

static Status read_row(Pool *pool, const StudySection *section, const StudyLine *line,
                       TextList keys, Figures *figures, Error *error) {
    const int columns = figures->column_names.count;
    TextList items;
    TRY(value_split(pool, line->value, &items, error));
    REQUIRE(items.count == keys.count + columns, CAIRN_ERROR_INPUT,
            "the row has %d items, but needs %d for 'rows' and %d for 'columns'", items.count,
            keys.count, columns);
    FigureRow *const row = &figures->rows[figures->row_count++];
    TRY(join(pool, items.items, keys.count, &row->name, error));
    StudySection values = {0};
    for (int i = 0; i < keys.count; i++) {
        TRY(section_add(pool, &values, (StudyLine){keys.items[i], items.items[i], line->origin},
                        error));
        if (strcmp(keys.items[i], "label") == 0) {
            TRY(value_unquote(pool, items.items[i], &row->name, error));
            figures->row_heading = "";
        }
    }
    TRY(section_merge(pool, section, &values, &row->settings, error));
    ALLOCATE(pool, row->cells, columns);
    for (int i = 0; i < columns; i++) {
        TRY(read_cell(pool, items.items[keys.count + i], figures->quantities.count, &row->cells[i],
                      error));
    }
    return CAIRN_OK;
}

static Status read_criteria(Pool *pool, const StudySection *section, Figures *figures,
                            Error *error) {
    Vocabulary vocabulary = {.quantities = figures->quantities};
    const StudySection *const settings = &figures->rows[0].settings;
    for (int i = 0; i < settings->count; i++) {
        if (!key_is_descriptive(settings->lines[i].key)) {
            TRY(text_list_add(pool, &vocabulary.keys, settings->lines[i].key, error));
        }
    }
    const StudyLine *const quick = section_find(section, "quick");
    if (quick != NULL) {
        TRY_AT(quick->origin,
               condition_read(pool, quick->value, vocabulary.keys, &figures->quick, error));
    }
    TRY(text_list_add(pool, &vocabulary.keys, "published", error));
    ALLOCATE(pool, figures->tolerances, section->count);
    ALLOCATE(pool, figures->trends, section->count);
    for (const StudyLine *line = section->lines; line < section->lines + section->count; line++) {
        if (strcmp(line->key, "tolerance") == 0) {
            Tolerance *const tolerance = &figures->tolerances[figures->tolerance_count++];
            TRY_AT(line->origin, tolerance_read(pool, line->value, &vocabulary, tolerance, error));
        } else if (strcmp(line->key, "trend") == 0) {
            Trend *const trend = &figures->trends[figures->trend_count++];
            TRY_AT(line->origin, trend_read(pool, line->value, &vocabulary, trend, error));
        }
    }
    return CAIRN_OK;
}

Status figures_read(Pool *pool, const StudySection *section, Figures *figures, Error *error) {
    *figures = (Figures){0};
    if (section_find(section, "row") == NULL) {
        return CAIRN_OK;
    }
    TextList row_keys;
    TRY(read_names(pool, section, "cell", "iterations", &figures->quantities, error));
    TRY(read_names(pool, section, "rows", "", &row_keys, error));
    TRY(join(pool, row_keys.items, row_keys.count, &figures->row_heading, error));
    TRY_AT(section->origin, read_columns(pool, section, figures, error));
    for (int i = 0; i < row_keys.count; i++) {
        for (int j = 0; j < figures->column_keys.count; j++) {
            REQUIRE(strcmp(row_keys.items[i], figures->column_keys.items[j]) != 0,
                    CAIRN_ERROR_INPUT, "%s: '%s' stands in both 'rows' and 'columns'",
                    section->origin, row_keys.items[i]);
        }
    }
    ALLOCATE(pool, figures->rows, section->count);
    for (const StudyLine *line = section->lines; line < section->lines + section->count; line++) {
        if (strcmp(line->key, "row") == 0) {
            TRY_AT(line->origin, read_row(pool, section, line, row_keys, figures, error));
        }
    }
    return read_criteria(pool, section, figures, error);
}

int figures_column(const Figures *figures, const GridPoint *point) {
    int column = 0;
    for (int i = 0; i < figures->column_keys.count; i++) {
        const Choice *const choice = point_find(point, figures->column_keys.items[i]);
        column = column * figures->column_lengths[i] + (choice != NULL ? choice->position : 0);
    }
    return column;
}

const char *figures_at(const Figures *figures, int row, int column, int quantity) {
    const TextList cell = figures->rows[row].cells[column];
    return quantity < cell.count && strcmp(cell.items[quantity], "-") != 0 ? cell.items[quantity]
                                                                           : NULL;
}

bool figures_cell_is_empty(const Figures *figures, int row, int column) {
    for (int quantity = 0; quantity < figures->quantities.count; quantity++) {
        if (figures_at(figures, row, column, quantity) != NULL) {
            return false;
        }
    }
    return true;
}
