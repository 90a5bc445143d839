#include "io/number_list.h"

#include "io/scanner.h"

#include <string.h>

/* The last line of text above the numbers. */
typedef struct {
    int fields; /* parted by commas, semicolons or tabs; 0 if there is no such line */
    bool names_row_numbers;
} Heading;

static bool is_separator(char c) {
    return c == ',' || c == ';';
}

static bool is_one_of(Word word, const char *const *texts) {
    while (*texts != NULL && !word_is(word, *texts)) {
        texts++;
    }
    return *texts != NULL;
}

/* What spreadsheets and programs write where they have no number: #DIV/0!, #N/A, NaN... */
static bool is_failed_value(Word word) {
    static const char *const names[] = {"#N/A", "#NV",      "#N/D", "N/A",  "NA", "NaN",
                                        "Inf",  "Infinity", "NULL", "None", NULL};
    const bool is_error = word.length > 3 && word.chars[0] == '#' &&
                          !(word.chars[2] >= 'a' && word.chars[2] <= 'z') &&
                          strchr("!?", word.chars[word.length - 1]) != NULL;
    return is_error || is_one_of(word, names);
}

static Word word_at(const char *start) {
    return (Word){start, (int)MIN(strcspn(start, ",;\" \t\r\n"), MAX_NUMBER_LENGTH)};
}

/* Whether the line has nothing more but a comment. */
static bool at_line_end(Scanner *scanner) {
    return scan_at_line_end(scanner) || *scanner->cursor == '%' ||
           (*scanner->cursor == '#' && !is_failed_value(word_at(scanner->cursor)));
}

/* Returns how many separators and empty cells there are before the next item. */
static int skip_separators(Scanner *scanner) {
    int count = 0;
    for (; !scan_at_line_end(scanner); count = MIN(count + 1, 2)) {
        const char *const c = scanner->cursor;
        const int length = c[0] == '"' && c[1] == '"' ? 2 : is_separator(*c);
        if (length == 0) {
            break;
        }
        scanner->cursor += length;
    }
    return count;
}

/* The text up to the next separator, without the blanks and quotes round it. */
static Word take_field(Word *line) {
    Word field = {line->chars, 0};
    for (bool quoted = false; field.length < line->length; field.length++) {
        const char c = field.chars[field.length];
        quoted ^= c == '"';
        if (!quoted && (is_separator(c) || c == '\t')) {
            break;
        }
    }
    *line = (Word){line->chars + field.length + 1, line->length - field.length - 1};
    while (field.length > 0 && strchr("\" ", field.chars[field.length - 1]) != NULL) {
        field.length--;
    }
    while (field.length > 0 && strchr("\" ", field.chars[0]) != NULL) {
        field = (Word){field.chars + 1, field.length - 1};
    }
    return field;
}

/* Below a heading, "about 1.5" is more likely a spoilt value than a second heading. */
static bool ends_in_number(Word field) {
    const char *const blank = memrchr(field.chars, ' ', field.length);
    double value = 0;
    return blank != NULL &&
           number_parse(blank + 1, blank + 1, &value) == field.chars + field.length;
}

/* Takes the line if nothing in it is meant as a number, or if it is the ",0,1,2" of pandas. */
static bool take_heading(Scanner *scanner, Heading *heading) {
    static const char *const of_rows[] = {"", "index", "id", "row", "cell", "element", NULL};
    Scanner ahead = *scanner;
    Heading found = {0};
    bool is_text = true;
    bool counts_columns = *scanner->cursor == ',';
    for (Word line = scan_line(&ahead); line.length > 0; found.fields++) {
        const Word field = take_field(&line);
        is_text &= heading->fields == 0 || !ends_in_number(field);
        double value = -1;
        is_text &= field.length == 0 || (number_parse(field.chars, field.chars, &value) == NULL &&
                                         !is_failed_value(field));
        counts_columns &= value == found.fields - 1;
        found.names_row_numbers |= found.fields == 0 && is_one_of(field, of_rows);
    }
    if (is_text || (counts_columns && heading->fields == 0)) {
        *scanner = ahead;
        *heading = found;
        return true;
    }
    return false;
}

static Status read_number(Scanner *scanner, double *value, Error *error) {
    const bool quoted = *scanner->cursor == '"';
    const char *const start = scanner->cursor + (quoted ? 1 + strspn(scanner->cursor + 1, " ") : 0);
    const char *after = number_parse(start, scanner->end, value);
    if (after != NULL && quoted) {
        after += strspn(after, " ");
        SCAN_REQUIRE(scanner, *after != ',',
                     "a number in quotes has a comma: write decimal points, "
                     "and no marks between the thousands");
        after = *after == '"' ? after + 1 : NULL;
    }
    if (after != NULL) {
        Scanner ahead = *scanner;
        ahead.cursor = after;
        /* Neither 5% nor the 1.#INF of Windows is a number and a comment. */
        const bool has_suffix = (*after == '%' && word_at(after).length == 1 && after[1] != ' ') ||
                                (*after == '#' && after[-1] == '.');
        if (!has_suffix && (at_line_end(&ahead) || ahead.cursor != after || is_separator(*after))) {
            scanner->cursor = after;
            return CAIRN_OK;
        }
    }
    return SCAN_FAIL(scanner, "expected a finite number, but found '%s'",
                     word_excerpt(word_at(start)).chars);
}

/* Appends the numbers of one line. In "1,5 2,5", "1,5;2,5" and "1,05" the commas part nothing. */
static Status read_line(Pool *pool, Scanner *scanner, NumberList *list, Offset *capacity,
                        Error *error) {
    bool tight_comma = false;
    bool other_separator = false;
    bool padded = false;
    const char *const start = scanner->cursor;
    const bool pads_all = start[0] == '0' && is_digit(start[1]);
    list->comma_pairs &= strspn(start, "+-0123456789,") >= strcspn(start, " \t\r\n");
    while (!at_line_end(scanner)) {
        SCAN_REQUIRE(scanner, list->count < INDEX_MAX, "the list is too long");
        RESERVE(pool, list->values, *capacity, list->count + 1);
        TRY(read_number(scanner, &list->values[list->count++], error));
        const char *const after = scanner->cursor;
        const bool by_comma = !scan_at_line_end(scanner) && *scanner->cursor == ',';
        const int separators = skip_separators(scanner);
        if (!at_line_end(scanner)) {
            SCAN_REQUIRE(scanner, separators < 2, "expected a finite number, but a cell is empty");
            tight_comma |= after[0] == ',' && is_digit(after[1]);
            padded |= after[0] == ',' && after[1] == '0' && is_digit(after[2]) && !pads_all;
            other_separator |= !by_comma;
        }
    }
    list->comma_pairs &= tight_comma;
    SCAN_REQUIRE(scanner, !(tight_comma && other_separator) && !padded,
                 "this line seems to have decimal commas: write decimal points, and no marks "
                 "between the thousands");
    return CAIRN_OK;
}

bool number_list_counts_rows(const NumberList *list) {
    const double first = list->values[0];
    bool counts = list->columns > 1 && list->count > list->columns && (first == 0 || first == 1);
    for (Index row = 0; counts && row < list->count / list->columns; row++) {
        counts = list->values[row * list->columns] == first + row;
    }
    return counts;
}

void number_list_drop_first_column(NumberList *list) {
    Index kept = 0;
    for (Index i = 0; i < list->count; i++) {
        if (i % list->columns != 0) {
            list->values[kept++] = list->values[i];
        }
    }
    *list = (NumberList){.values = list->values, .count = kept, .columns = list->columns - 1};
}

Status number_list_parse(Pool *pool, const InputFile *file, NumberList *list, Error *error) {
    *list = (NumberList){.comma_pairs = true};
    Scanner scanner = scan_start(file, "");
    Heading heading = {0};
    for (Offset capacity = 0; !scan_at_end(&scanner);) {
        Scanner items = scanner;
        skip_separators(&items);
        const Index before = list->count;
        if (!at_line_end(&items)) {
            if (before == 0 && take_heading(&scanner, &heading)) {
                continue;
            }
            TRY(read_line(pool, &items, list, &capacity, error));
            const Index columns = list->count - before;
            list->columns = before == 0 || columns == list->columns ? columns : 0;
        }
        scanner = items;
        scan_line(&scanner);
    }
    REQUIRE(list->count > 0, CAIRN_ERROR_INPUT, "%s: the file holds no numbers", file->path);
    list->comma_pairs &= list->columns == 2 && heading.fields < 2;
    if (heading.names_row_numbers && heading.fields == list->columns &&
        number_list_counts_rows(list)) {
        number_list_drop_first_column(list);
    }
    RESIZE(pool, list->values, list->count);
    return CAIRN_OK;
}

Status number_list_read(Pool *pool, const char *path, NumberList *list, Error *error) {
    SCRATCH_POOL(scratch);
    InputFile file;
    TRY(input_file_load(&scratch, path, &file, error));
    return number_list_parse(pool, &file, list, error);
}
