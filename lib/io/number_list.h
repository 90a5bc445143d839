/* A text file of finite numbers, parted by white space, commas or semicolons, with comments that
 * run from # or % to the end of the line. What spreadsheets add is understood: headings, quotes,
 * empty rows, and a column of row numbers whose heading says so. */
#ifndef CAIRN_IO_NUMBER_LIST_H
#define CAIRN_IO_NUMBER_LIST_H

#include "io/input_file.h"

typedef struct {
    double *values;
    Index count;      /* at least 1 */
    Index columns;    /* how many each line holds, or 0 if the lines differ */
    bool comma_pairs; /* every line is like 1,5: two whole numbers, or one with a decimal comma */
} NumberList;

/* Whether the first of several columns is 0, 1, 2... or 1, 2, 3... */
bool number_list_counts_rows(const NumberList *list);

void number_list_drop_first_column(NumberList *list);

Status number_list_read(Pool *pool, const char *path, NumberList *list, Error *error);
Status number_list_parse(Pool *pool, const InputFile *file, NumberList *list, Error *error);

#endif
