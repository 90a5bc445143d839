/* The range, tics and label of an axis, in a gnuplot script. */
#ifndef CAIRN_REPORT_SCRIPT_AXIS_H
#define CAIRN_REPORT_SCRIPT_AXIS_H

#include "report/chart.h"

typedef struct {
    double low;
    double high;
} Range;

/* `letter` is x or y. Leaves room at both ends of the data's range, so that no mark is cut. */
Status script_write_axis(Text *script, char letter, Axis axis, Range range, Error *error);

/* The least step of 1, 2 or 5 times a power of ten that is large enough. */
double round_step(double least);

#endif
