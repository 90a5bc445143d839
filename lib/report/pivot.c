#include "report/pivot.h"

#include "core/order.h"
#include "report/escape.h"
#include "report/groups.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 1000000 };

/* The rows or the columns. */
typedef struct {
    TextList fields;
    TextList *labels; /* for each line, a text for each field */
    int count;
    int *line_of; /* each entry */
} Lines;

/* Parameters come first, as the user chose their names. Options stand in for the fields that a
 * failed run lacks. */
static const json_t *find_value(const Entry *entry, const char *field) {
    const json_t *const places[] = {json_object_get(entry->record, "parameters"), entry->record,
                                    json_object_get(entry->record, "options")};
    for (int i = 0; i < COUNT_OF(places); i++) {
        const json_t *const value = json_object_get(places[i], field);
        if (value != NULL && !json_is_null(value)) {
            return value;
        }
    }
    static const char prefix[] = "fluxes.";
    return strncmp(field, prefix, strlen(prefix)) == 0
               ? json_object_get(json_object_get(entry->record, "fluxes"), field + strlen(prefix))
               : NULL;
}

static Status field_text(Pool *pool, const Entry *entry, const char *field, const char **text,
                         Error *error) {
    TRY(value_text(pool, find_value(entry, field), text, error));
    if (*text == NULL && strcmp(field, "method") == 0) {
        *text = entry->method;
    } else if (*text == NULL) {
        *text = strcmp(field, "case") == 0 ? entry->problem : "";
    }
    return CAIRN_OK;
}

static Status add_names(Groups *names, json_t *object, Error *error) {
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(object, name, value) {
        if (!json_is_object(value)) {
            TRY(groups_add(names, name, 0, NULL, error));
        }
    }
    return CAIRN_OK;
}

static Status check_field(Entries entries, const char *option, const char *field, Error *error) {
    if (strcmp(field, "method") == 0 || strcmp(field, "case") == 0) {
        return CAIRN_OK;
    }
    for (int i = 0; i < entries.count; i++) {
        const json_t *const value = find_value(&entries.items[i], field);
        if (value != NULL && !json_is_object(value)) {
            return CAIRN_OK;
        }
    }
    SCRATCH_POOL(scratch);
    Groups names = {.pool = &scratch};
    TRY(groups_add(&names, "method", 0, NULL, error));
    TRY(groups_add(&names, "case", 0, NULL, error));
    for (int i = 0; i < entries.count; i++) {
        json_t *const record = entries.items[i].record;
        TRY(add_names(&names, json_object_get(record, "parameters"), error));
        TRY(add_names(&names, record, error));
        TRY(add_names(&names, json_object_get(record, "options"), error));
    }
    TextList known = {0};
    for (int i = 0; i < names.count; i++) {
        REQUIRE(strcmp(names.items[i].key, field) != 0, CAIRN_ERROR_INPUT,
                "--%s: no record has a value for '%s'", option, field);
        TRY(text_list_add(&scratch, &known, names.items[i].key, error));
    }
    text_fail_unknown("field", field, known, error);
    return error_prefix(error, "--%s", option);
}

/* A line, and what it is sorted by: for each field a number, or the order of first appearance. */
typedef struct {
    const Group *group;
    TextList labels;
    double *ranks;
} SortedLine;

static int compare_lines(const void *left, const void *right) {
    const SortedLine *const a = left;
    const SortedLine *const b = right;
    for (int i = 0; i < a->labels.count; i++) {
        if (a->ranks[i] != b->ranks[i]) {
            return a->ranks[i] < b->ranks[i] ? -1 : 1;
        }
    }
    return (a->group > b->group) - (a->group < b->group);
}

static Status rank_field(Pool *pool, SortedLine *lines, int count, int field, Error *error) {
    bool numeric = true;
    for (int i = 0; i < count && numeric; i++) {
        numeric = text_to_real(lines[i].labels.items[field], &lines[i].ranks[field]);
    }
    Groups seen = {.pool = pool};
    for (int i = 0; i < count && !numeric; i++) {
        int place = 0;
        TRY(groups_add(&seen, lines[i].labels.items[field], i, &place, error));
        lines[i].ranks[field] = place;
    }
    return CAIRN_OK;
}

/* 1e4 and 10000 are one line. */
static Status label_entry(Pool *pool, const Entry *entry, TextList fields, TextList *labels,
                          Text *key, Error *error) {
    for (int k = 0; k < fields.count; k++) {
        const char *label = NULL;
        double number = 0;
        TRY(field_text(pool, entry, fields.items[k], &label, error));
        TRY(text_list_add(pool, labels, label, error));
        if (text_to_real(label, &number)) {
            WRITE(key, "%a,", number);
        } else {
            WRITE(key, "%zu:%s", strlen(label), label);
        }
    }
    return CAIRN_OK;
}

static Status gather_lines(Pool *pool, Entries entries, const char *option, const char *fields,
                           Lines *lines, Error *error) {
    TRY(text_split(pool, fields, ',', &lines->fields, error));
    for (int k = 0; k < lines->fields.count; k++) {
        TRY(check_field(entries, option, lines->fields.items[k], error));
    }
    Groups groups = {.pool = pool};
    TextList *labels = NULL;
    ALLOCATE_ZEROED(pool, labels, entries.count);
    for (int i = 0; i < entries.count; i++) {
        Text key = {.pool = pool};
        TRY(label_entry(pool, &entries.items[i], lines->fields, &labels[i], &key, error));
        TRY(groups_add(&groups, key.chars, i, NULL, error));
    }
    SortedLine *sorted = NULL;
    ALLOCATE(pool, sorted, groups.count);
    for (int i = 0; i < groups.count; i++) {
        sorted[i] = (SortedLine){&groups.items[i], labels[groups.items[i].members[0]], NULL};
        ALLOCATE(pool, sorted[i].ranks, lines->fields.count);
    }
    for (int k = 0; k < lines->fields.count; k++) {
        TRY(rank_field(pool, sorted, groups.count, k, error));
    }
    qsort(sorted, groups.count, sizeof *sorted, compare_lines);
    lines->count = groups.count;
    ALLOCATE(pool, lines->labels, groups.count);
    ALLOCATE(pool, lines->line_of, entries.count);
    for (int i = 0; i < groups.count; i++) {
        lines->labels[i] = sorted[i].labels;
        for (int k = 0; k < sorted[i].group->count; k++) {
            lines->line_of[sorted[i].group->members[k]] = i;
        }
    }
    return CAIRN_OK;
}

static double combine(double *numbers, int count, Combine rule) {
    qsort(numbers, count, sizeof *numbers, compare_reals);
    if (rule == COMBINE_MEDIAN) {
        return numbers[(count - 1) / 2] / 2 + numbers[count / 2] / 2;
    }
    return numbers[rule == COMBINE_MIN ? 0 : count - 1];
}

/* A run that did not solve its problem puts its status in place of any number. */
static Status fill_cell(Pool *pool, Entries entries, const Group *group,
                        const PivotRequest *request, Cell *cell, Error *error) {
    if (request->combine == COMBINE_COUNT) {
        cell->number = group->count;
        return CAIRN_OK;
    }
    double *numbers = NULL;
    ALLOCATE(pool, numbers, group->count);
    int count = 0;
    for (int i = 0; i < group->count; i++) {
        const Entry *const entry = &entries.items[group->members[i]];
        const char *text = NULL;
        TRY(field_text(pool, entry, request->value, &text, error));
        const bool is_number = text_to_real(text, &numbers[count]);
        if (!entry->solved && (is_number || *text == '\0')) {
            cell->text = entry->status;
            return CAIRN_OK;
        }
        if (is_number) {
            count++;
        } else if (*text != '\0') {
            cell->text = cell->text == NULL || strcmp(cell->text, text) == 0 ? text : "(differs)";
        }
    }
    cell->number = count > 0 ? combine(numbers, count, request->combine) : NAN;
    return CAIRN_OK;
}

/* Spectra have iterations and times too, but of another kind. So in a cell that has both, spectra
 * count for their own fields and solves for the rest. */
static void keep_one_kind(Entries entries, const char *field, Group *cell) {
    int kept = 0;
    for (int i = 0; i < cell->count; i++) {
        if (entries.items[cell->members[i]].is_spectrum == is_field_of_spectra(field)) {
            cell->members[kept++] = cell->members[i];
        }
    }
    cell->count = kept > 0 ? kept : cell->count;
}

/* A number alone would not say what it is. */
static Status write_heading(const Lines *columns, int column, Text *heading, Error *error) {
    for (int k = 0; k < columns->fields.count; k++) {
        const char *const label = columns->labels[column].items[k];
        double number = 0;
        const bool named = *label == '\0' || text_to_real(label, &number);
        WRITE(heading, "%s%s%s%s", k > 0 ? ", " : "", named ? columns->fields.items[k] : "",
              named ? "=" : "", label);
    }
    return CAIRN_OK;
}

static Status fill_frame(Pool *pool, const Lines *rows, const Lines *columns, Pivot *pivot,
                         Error *error) {
    *pivot = (Pivot){.rows = rows->count + 1,
                     .columns = rows->fields.count + columns->count,
                     .labels = rows->fields.count};
    REQUIRE((Offset)pivot->rows * pivot->columns <= MOST_CELLS, CAIRN_ERROR_INPUT,
            "--rows and --columns give a table of %d by %d cells, which is too large", rows->count,
            columns->count);
    ALLOCATE(pool, pivot->cells, pivot->rows * pivot->columns);
    for (int row = 0; row < pivot->rows; row++) {
        const TextList labels = row == 0 ? rows->fields : rows->labels[row - 1];
        for (int column = 0; column < pivot->columns; column++) {
            pivot->cells[row * pivot->columns + column] =
                (Cell){column < labels.count ? labels.items[column] : NULL, NAN};
        }
    }
    for (int column = 0; column < columns->count; column++) {
        Text heading = {.pool = pool};
        TRY(write_heading(columns, column, &heading, error));
        pivot->cells[pivot->labels + column].text = heading.chars;
    }
    return CAIRN_OK;
}

Status pivot_create(Pool *pool, Entries entries, const PivotRequest *request, Pivot *pivot,
                    Error *error) {
    Lines rows = {0};
    Lines columns = {0};
    TRY(gather_lines(pool, entries, "rows", request->rows, &rows, error));
    TRY(gather_lines(pool, entries, "columns", request->columns, &columns, error));
    TRY(check_field(entries, "value", request->value, error));
    TRY(fill_frame(pool, &rows, &columns, pivot, error));
    Groups cells = {.pool = pool};
    for (int i = 0; i < entries.count; i++) {
        Text key = {.pool = pool};
        WRITE(&key, "%d %d", rows.line_of[i], columns.line_of[i]);
        TRY(groups_add(&cells, key.chars, i, NULL, error));
    }
    for (int i = 0; i < cells.count; i++) {
        keep_one_kind(entries, request->value, &cells.items[i]);
        const int entry = cells.items[i].members[0];
        Cell *const row = &pivot->cells[(rows.line_of[entry] + 1) * pivot->columns];
        Cell *const cell = &row[pivot->labels + columns.line_of[entry]];
        TRY(fill_cell(pool, entries, &cells.items[i], request, cell, error));
        pivot->shared_cells += cells.items[i].count > 1 && !isnan(cell->number);
    }
    return CAIRN_OK;
}
