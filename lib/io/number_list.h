/* A text file of finite numbers, parted by white space, commas or semicolons, with comments that
 * run from # or % to the end of the line. */
#ifndef CAIRN_IO_NUMBER_LIST_H
#define CAIRN_IO_NUMBER_LIST_H

#include "io/input_file.h"

typedef struct {
    double *values;
    Index count;   /* at least 1 */
    Index columns; /* how many each line holds, or 0 if the lines differ */
} NumberList;

Status number_list_read(Pool *pool, const char *path, NumberList *list, Error *error);
Status number_list_parse(Pool *pool, const InputFile *file, NumberList *list, Error *error);

#endif
