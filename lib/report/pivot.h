/* Pivot tables: one field of the records, arranged by the values of others. */
#ifndef CAIRN_REPORT_PIVOT_H
#define CAIRN_REPORT_PIVOT_H

#include "report/entry.h"

typedef enum { COMBINE_MEDIAN, COMBINE_MIN, COMBINE_MAX, COMBINE_COUNT } Combine;

typedef struct {
    const char *rows; /* names of fields, with commas between them */
    const char *columns;
    const char *value;
    Combine combine; /* for the records that share a cell */
} PivotRequest;

typedef struct {
    const char *text; /* NULL for a number */
    double number;    /* NaN in an empty cell */
} Cell;

typedef struct {
    Cell *cells;      /* by rows; the first holds the headings */
    int rows;         /* with the headings */
    int columns;      /* with the labels */
    int labels;       /* the columns at the left that name each row */
    int shared_cells; /* those with several records */
} Pivot;

Status pivot_create(Pool *pool, Entries entries, const PivotRequest *request, Pivot *pivot,
                    Error *error);

/* CSV has every digit of a number; the others have `digits` significant ones. */
Status pivot_write_markdown(const Pivot *pivot, int digits, Text *out, Error *error);
Status pivot_write_latex(const Pivot *pivot, int digits, Text *out, Error *error);
Status pivot_write_csv(const Pivot *pivot, Text *out, Error *error);

/* Whole numbers in full, and others to so many significant digits. */
Status write_rounded(Text *out, double number, int digits, Error *error);

#endif
