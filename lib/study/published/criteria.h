/* What a published table asks of its figures: conditions, tolerances and trends. */
#ifndef CAIRN_STUDY_PUBLISHED_CRITERIA_H
#define CAIRN_STUDY_PUBLISHED_CRITERIA_H

#include "study/file/grid.h"

typedef struct {
    const char *key;
    const char *relation;
    const char *value;
} Comparison;

/* All zero always holds. */
typedef struct {
    Comparison *comparisons;
    int count;
} Condition;

/* A distance from a figure: the larger of the two parts counts. Both are NaN for no limit. */
typedef struct {
    double absolute;
    double relative;
} Margin;

typedef struct {
    Margin below;
    Margin above;
} Bounds;

typedef struct {
    int quantity;
    Bounds bounds;
    Condition condition;
} Tolerance;

typedef struct {
    int quantity;
    const char *text; /* as written, up to the bounds or the condition */
    bool is_down;
    bool is_stepwise; /* it bounds the ratios of neighbours, and not that of last to first */
    double low;       /* the ends belong to the interval only if it is stepwise */
    double high;
    Bounds bounds; /* round the published ratio */
    Condition condition;
} Trend;

/* The names that criteria may use. */
typedef struct {
    TextList quantities;
    TextList keys;
} Vocabulary;

Status condition_read(Pool *pool, const char *text, TextList keys, Condition *condition,
                      Error *error);
Status tolerance_read(Pool *pool, const char *text, const Vocabulary *vocabulary,
                      Tolerance *tolerance, Error *error);
Status trend_read(Pool *pool, const char *text, const Vocabulary *vocabulary, Trend *trend,
                  Error *error);

/* `published` is the text of a figure, or NULL. A comparison of what the point lacks is false. */
bool condition_holds(const Condition *condition, const GridPoint *point, const char *published);

/* The interval that bounds accept; a side without a limit is infinite. */
void bounds_interval(const Bounds *bounds, double published, double *low, double *high);

#endif
