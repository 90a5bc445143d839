#include "io/number_list.h"

#include "io/scanner.h"

static bool is_separator(char c) {
    return c == ',' || c == ';';
}

/* Appends the numbers of one line. In "1,5 2,5" and "1,5;2,5" the commas must be decimal. */
static Status read_line(Pool *pool, Scanner *scanner, NumberList *list, Offset *capacity,
                        Error *error) {
    bool tight_comma = false;
    bool other_separator = false;
    while (!scan_at_line_end(scanner)) {
        SCAN_REQUIRE(scanner, list->count < INDEX_MAX, "the list is too long");
        RESERVE(pool, list->values, *capacity, list->count + 1);
        const char *const after =
            number_parse(scanner->cursor, scanner->end, &list->values[list->count++]);
        if (after == NULL) {
            return scan_fail_expected(scanner, "a finite number", error);
        }
        Scanner ahead = *scanner;
        ahead.cursor = after;
        if (!scan_at_line_end(&ahead)) {
            if (ahead.cursor == after && !is_separator(*after)) {
                return scan_fail_expected(scanner, "a finite number", error);
            }
            tight_comma |= after[0] == ',' && is_digit(after[1]);
            other_separator |= *ahead.cursor != ',';
            ahead.cursor += is_separator(*ahead.cursor);
        }
        scanner->cursor = ahead.cursor;
    }
    SCAN_REQUIRE(scanner, !(tight_comma && other_separator),
                 "this line seems to have decimal commas: write decimal points");
    return CAIRN_OK;
}

Status number_list_parse(Pool *pool, const InputFile *file, NumberList *list, Error *error) {
    *list = (NumberList){0};
    Scanner scanner = scan_start(file, "#%");
    Offset capacity = 0;
    while (!scan_at_end(&scanner)) {
        const Index before = list->count;
        TRY(read_line(pool, &scanner, list, &capacity, error));
        const Index columns = list->count - before;
        list->columns = before == 0 || columns == list->columns ? columns : 0;
    }
    REQUIRE(list->count > 0, CAIRN_ERROR_INPUT, "%s: the file holds no numbers", file->path);
    RESIZE(pool, list->values, list->count);
    return CAIRN_OK;
}

Status number_list_read(Pool *pool, const char *path, NumberList *list, Error *error) {
    SCRATCH_POOL(scratch);
    InputFile file;
    TRY(input_file_load(&scratch, path, &file, error));
    return number_list_parse(pool, &file, list, error);
}
