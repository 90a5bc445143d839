/* Computed figures against published ones. */
#ifndef CAIRN_STUDY_PUBLISHED_VERDICTS_H
#define CAIRN_STUDY_PUBLISHED_VERDICTS_H

#include "study/published/figures.h"

#include <jansson.h>

/* A run that belongs to a cell. */
typedef struct {
    int row;
    int column;
    const GridPoint *point;
    const json_t *record;
} CellRun;

typedef enum { VERDICT_OK, VERDICT_SHOWN, VERDICT_NOT_RUN, VERDICT_MISS } VerdictKind;

/* What a verdict counts as. Trends count apart from the published figures. */
typedef enum {
    AGREEMENT_REPRODUCED, /* within bounds on both sides, and close to the published figure */
    AGREEMENT_LOOSE,      /* within its bounds, but no more than that */
    AGREEMENT_UNCHECKED,
    AGREEMENT_MISSED,
    AGREEMENT_NOT_RUN,
    AGREEMENT_TREND_HELD,
    AGREEMENT_TREND_MISSED,
    AGREEMENT_KINDS
} Agreement;

typedef struct {
    const char *quantity; /* or the text of a trend */
    const char *row;
    const char *column;
    int row_index; /* both are -1 for a trend */
    int column_index;
    const char *published; /* NULL for a trend */
    double computed;       /* for a trend, a ratio; NaN if there is none */
    double low;
    double high;
    VerdictKind kind;
    const char *reason; /* why nothing was computed, or NULL */
} Verdict;

typedef struct {
    Verdict *items;
    int count;
    Offset capacity;
} Verdicts;

/* Judges the cells that have runs: by quantity, row and column, and then the trends. */
Status figures_judge(Pool *pool, const Figures *figures, const CellRun *runs, int run_count,
                     Verdicts *verdicts, Error *error);

Agreement verdict_agreement(const Verdict *verdict);

#endif
