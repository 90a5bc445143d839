/* Curves of one field against another. A curve joins runs that differ in nothing else. */
#ifndef CAIRN_REPORT_CURVES_H
#define CAIRN_REPORT_CURVES_H

#include "report/chart.h"

typedef struct {
    const char *heading;
    const char *name;
    const char *x; /* a trait, or if `over_sizes` a field */
    const char *y;
    const char *x_label;
    const char *y_label;
    bool over_sizes;  /* all traits of size vary along a curve */
    bool per_unknown; /* y is shown in microseconds for each unknown */
    bool is_error;    /* y is the same for every method */
} Trend;

typedef struct {
    const Entry *entry;  /* the first */
    const char *problem; /* the traits that stay fixed */
    Series line;
    double unknowns; /* the most */
    bool has_value;  /* or else every run failed */
} Curve;

/* Finds every curve with two points or more. Each is named after its method. */
Status curves_gather(Pool *pool, const Trend *trend, Entries entries, Curve **curves, int *count,
                     Error *error);

/* Appends the traits of the problem that stay fixed along a curve. */
Status trend_describe_problem(const Trend *trend, const Entry *entry, Text *text, Error *error);

#endif
