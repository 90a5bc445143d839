/* Records for people to read. */
#include "print/print.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_COLUMNS = 32 };

typedef struct {
    char text[2 * CAIRN_MESSAGE_SIZE];
} Cell;

/* Names come from files, and must not steer the terminal. */
static void print_text(const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) {
        putchar((unsigned char)text[i] < ' ' ? ' ' : text[i]);
    }
}

/* In characters rather than bytes. */
static int width_of(const char *text, size_t length) {
    int width = 0;
    for (size_t i = 0; i < length; i++) {
        width += (text[i] & 0xC0) != 0x80;
    }
    return width;
}

int printed_width(const char *text) {
    return width_of(text, strlen(text));
}

static void format_number(double value, bool whole, const Column *column, Cell *cell) {
    char *const text = cell->text;
    const size_t size = sizeof cell->text;
    if (column->style == STYLE_FIXED) {
        snprintf(text, size, "%.*f", column->digits, value);
    } else if (column->style == STYLE_SCIENTIFIC) {
        snprintf(text, size, "%.*e", column->digits, value);
    } else if (column->style == STYLE_SECONDS) {
        snprintf(text, size, "%.*f", value < 0.1 ? 4 : value < 10 ? 3 : 1, value);
    } else if (column->style == STYLE_BYTES) {
        static const char *const units[] = {"B", "kB", "MB", "GB", "TB"};
        int unit = 0;
        for (; value >= 999.5 && unit < 4; unit++) {
            value /= 1000;
        }
        snprintf(text, size, "%.3g %s", value, units[unit]);
    } else {
        snprintf(text, size, "%.*g", whole ? 17 : column->digits > 0 ? column->digits : 6, value);
    }
}

static void format_list(const CairnRecord *record, const Column *column, Cell *cell) {
    size_t used = 0;
    for (int i = 0; i < cairn_record_length(record, column->field); i++) {
        const double value = cairn_record_item(record, column->field, i);
        Cell item;
        format_number(value, value == rint(value), column, &item);
        const size_t room = sizeof cell->text - used;
        if (strlen(item.text) + sizeof "  ..." > room) {
            snprintf(cell->text + used, room, " ...");
            return;
        }
        used += snprintf(cell->text + used, room, "%s%.64s", i > 0 ? " " : "", item.text);
    }
}

/* Leaves the cell empty for a null field. */
static void format_cell(const CairnRecord *record, const Column *column, Cell *cell) {
    const char *const field = column->field;
    const CairnFieldType type = cairn_record_type(record, field);
    cell->text[0] = '\0';
    if (column->style == STYLE_MARK || column->style == STYLE_ARROW) {
        const bool is_set = type == CAIRN_FIELD_TEXT || cairn_record_flag(record, field);
        snprintf(cell->text, sizeof cell->text, "%s",
                 !is_set                       ? ""
                 : column->style == STYLE_MARK ? "="
                                               : "<--");
    } else if (type == CAIRN_FIELD_INTEGER || type == CAIRN_FIELD_REAL) {
        format_number(cairn_record_real(record, field), type == CAIRN_FIELD_INTEGER, column, cell);
    } else if (type == CAIRN_FIELD_FLAG) {
        snprintf(cell->text, sizeof cell->text, cairn_record_flag(record, field) ? "yes" : "no");
    } else if (type == CAIRN_FIELD_TEXT) {
        snprintf(cell->text, sizeof cell->text, "%s", cairn_record_text(record, field));
    } else if (type == CAIRN_FIELD_LIST) {
        format_list(record, column, cell);
    } else if (type == CAIRN_FIELD_OBJECT) {
        cairn_record_json(record, field, cell->text, sizeof cell->text);
    }
}

typedef struct {
    int width; /* 0 for a column that is left out */
    bool is_text;
} Layout;

static Layout lay_out(const CairnRecords *records, int rows, const Column *column) {
    Layout layout = {0};
    for (int row = 0; row < rows; row++) {
        const CairnRecord *const record = cairn_records_at(records, row);
        Cell cell;
        format_cell(record, column, &cell);
        const int width = printed_width(cell.text);
        layout.width = width > layout.width ? width : layout.width;
        layout.is_text |= cairn_record_type(record, column->field) == CAIRN_FIELD_TEXT;
    }
    const int heading = printed_width(column->heading);
    layout.width = layout.width > 0 && heading > layout.width ? heading : layout.width;
    return layout;
}

/* With no record, the headings. Spaces wait for the next text, so that none end a line. A first
 * cell that is too wide for the page gets a line of its own. */
static void print_row(const CairnRecord *record, const Column *columns, const Layout *layouts,
                      int count) {
    int spaces = 0;
    for (int i = 0; i < count; i++) {
        if (layouts[i].width == 0) {
            continue;
        }
        Cell cell;
        const char *text = columns[i].heading;
        if (record != NULL) {
            format_cell(record, &columns[i], &cell);
            text = cell.text;
        }
        const int padding = layouts[i].width - printed_width(text);
        spaces += layouts[i].is_text ? 0 : padding;
        if (text[0] != '\0') {
            printf("%*s", spaces, "");
            print_text(text, strlen(text));
            spaces = 0;
        }
        spaces += 2 + (layouts[i].is_text ? padding : 0);
        if (padding < 0) {
            putchar('\n');
            spaces = layouts[i].width + 2;
        }
    }
    putchar('\n');
}

void print_first_rows(const CairnRecords *records, int rows, const Column *columns) {
    Layout layouts[MOST_COLUMNS];
    int count = 0;
    int excess = -2 - PAGE_WIDTH;
    for (; count < MOST_COLUMNS && columns[count].field != NULL; count++) {
        layouts[count] = lay_out(records, rows, &columns[count]);
        excess += layouts[count].width > 0 ? layouts[count].width + 2 : 0;
    }
    if (count > 0 && excess > 0 && layouts[0].is_text &&
        layouts[0].width - excess >= (int)strlen(columns[0].heading)) {
        layouts[0].width -= excess;
    }
    print_row(NULL, columns, layouts, count);
    for (int row = 0; row < rows; row++) {
        print_row(cairn_records_at(records, row), columns, layouts, count);
    }
}

void print_table(const CairnRecords *records, const Column *columns) {
    print_first_rows(records, cairn_records_count(records), columns);
}

void print_fields(const CairnRecord *record, const Column *columns) {
    int width = 0;
    for (const Column *column = columns; column->field != NULL; column++) {
        const int length = (int)strlen(column->heading);
        width = length > width ? length : width;
    }
    for (const Column *column = columns; column->field != NULL; column++) {
        Cell cell;
        format_cell(record, column, &cell);
        if (cell.text[0] != '\0') {
            print_wrapped(cell.text, printf("%-*s  ", width, column->heading));
        }
    }
}

/* Lines break at spaces, and in a word that is too long for one, after a comma. */
static size_t next_piece(const char *text, int room) {
    const size_t length = strcspn(text, " ");
    size_t piece = (size_t)room;
    while (piece < length && piece > 0 && text[piece - 1] != ',') {
        piece--;
    }
    return piece < length && piece > 0 ? piece : length;
}

void print_wrapped(const char *text, int indent) {
    int column = indent;
    while (*text != '\0') {
        const size_t length = next_piece(text, PAGE_WIDTH - indent);
        const int width = width_of(text, length);
        if (column > indent && column + 1 + width > PAGE_WIDTH) {
            printf("\n%*s", indent, "");
            column = indent;
        } else if (column > indent) {
            column += printf(" ");
        }
        print_text(text, length);
        column += width;
        text += length + strspn(text + length, " ");
    }
    putchar('\n');
}

void print_entry(const char *term, const char *text, int indent) {
    const int end = 2 + printed_width(term);
    const bool fits = end + 2 <= indent;
    printf("  ");
    print_text(term, strlen(term));
    printf("%s%*s", fits ? "" : "\n", fits ? indent - end : indent, "");
    print_wrapped(text, indent);
}
