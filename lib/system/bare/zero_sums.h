/* The floating bodies of a bare matrix: those whose rows, or whose columns, all sum to zero, to
 * the digits that the entries were stored with. */
#ifndef CAIRN_SYSTEM_BARE_ZERO_SUMS_H
#define CAIRN_SYSTEM_BARE_ZERO_SUMS_H

#include "system/system.h"

typedef struct {
    NullSpace null_space;
    bool by_columns_alone; /* on some body, so that rescaled rows would hide it */
    double rounding;       /* the largest sum that is put down to short digits, over its terms */
    double *defect;        /* if that is not 0: what each diagonal entry has too much */
} ZeroSums;

/* Collective. */
Status zero_sums_find(Pool *pool, const System *system, ZeroSums *sums, Error *error);

#endif
