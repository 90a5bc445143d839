/* Records on stdout. */
#ifndef CAIRN_APPS_PRINT_PRINT_H
#define CAIRN_APPS_PRINT_PRINT_H

#include <cairn/cairn.h>

enum { PAGE_WIDTH = 100 };

typedef enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON } Format;

typedef enum {
    STYLE_PLAIN,      /* text as it is; a real to `digits` significant digits, 6 if that is 0 */
    STYLE_FIXED,      /* `digits` decimals */
    STYLE_SCIENTIFIC, /* `digits` decimals and an exponent */
    STYLE_SECONDS,
    STYLE_BYTES,
    STYLE_MARK, /* = for any text, or for a flag that is set */
    STYLE_ARROW /* likewise, an arrow that points at the row */
} Style;

/* A list of columns ends with a NULL field. */
typedef struct {
    const char *field;
    const char *heading;
    Style style;
    int digits;
} Column;

/* The characters of a UTF-8 text. */
int printed_width(const char *text);

/* A row for each record. Columns that no record fills are left out. */
void print_table(const CairnRecords *records, const Column *columns);
void print_first_rows(const CairnRecords *records, int rows, const Column *columns);

/* A line for each column that the record fills. */
void print_fields(const CairnRecord *record, const Column *columns);

/* Finishes a line that has reached column `indent`, and continues below it if need be. */
void print_wrapped(const char *text, int indent);

/* An indented term, and a text that starts at column `indent`. */
void print_entry(const char *term, const char *text, int indent);

/* The header of CSV names every field of any record. */
CairnStatus print_records(const CairnRecords *records, Format format,
                          void (*print_as_table)(const CairnRecords *records), CairnError *error);

#endif
