/* What a figure shows, apart from how it is drawn. */
#ifndef CAIRN_REPORT_CHART_H
#define CAIRN_REPORT_CHART_H

#include "report/groups.h"
#include "report/races.h"

/* The most lines or bars that one figure can keep apart. */
enum { MOST_LINES = 12, MOST_BARS = 24 };

/* The first MOST_LINES styles differ in colour and mark; the others repeat them with dashes. */
enum { STYLE_COUNT = 2 * MOST_LINES };

typedef enum {
    CHART_LINES,     /* with a mark at each point */
    CHART_HISTORIES, /* lines with a few marks */
    CHART_BARS,      /* each series is one point: setup and solve time */
    CHART_SPECTRA    /* each series is one point: the least and the greatest eigenvalue */
} ChartKind;

typedef struct {
    double x;
    double y;
    const char *failure; /* the status of a run that did not solve its problem, or NULL */
} Point;

typedef struct {
    const char *name;
    const char *remark; /* beside a bar or a spectrum */
    int style;          /* below STYLE_COUNT */
    Point *points;
    int count;
} Series;

typedef struct {
    const char *label;
    bool logarithmic;
    bool reaches_zero; /* or goes below, so it cannot be that */
} Axis;

typedef struct {
    ChartKind kind;
    const char *title;
    const char *note; /* what the picture does not tell, or NULL */
    Axis x;
    Axis y;
    double last_x; /* histories are cut off here */
    Series *series;
    int count;
    const char *svg; /* NULL unless it has been drawn */
} Chart;

/* Each series is then one point, and is drawn as a row. */
static inline bool chart_has_rows(const Chart *chart) {
    return chart->kind == CHART_BARS || chart->kind == CHART_SPECTRA;
}

/* As CSV, a row for each point. */
Status chart_write_data(const Chart *chart, Text *csv, Error *error);

/* Charts of one kind, for different problems. */
typedef struct {
    const char *heading;
    const char *name; /* the start of their file names */
    Chart *charts;
    int count;
    int available; /* how many there would be without a limit */
} Topic;

typedef struct {
    Pool *pool;
    int most_charts;                 /* in each topic */
    const char *owners[STYLE_COUNT]; /* the spec that each style is kept for, or NULL */
    Topic *topics;
    int count;
    Offset capacity;
} Gallery;

/* Adds a topic with room for its charts, unless `available` is 0; then `topic` becomes NULL. */
Status gallery_add_topic(Gallery *gallery, const char *heading, const char *name, int available,
                         Topic **topic, Error *error);

/* Which of the available charts is the topic's chart `index`: they are spread evenly. */
int topic_choice(const Topic *topic, int index);

/* Keeps a style for each spec: for the first of a method, the one that it has on every page. */
void gallery_reserve_styles(Gallery *gallery, Entries entries);

/* Adds a line in the style that the entry's method has throughout the report, or else in the next
 * free one. The entry may be NULL. */
Status chart_add_line(Gallery *gallery, Chart *chart, const Entry *entry, Series line,
                      Error *error);

/* Bars, histories and spectra: a chart for each race. */
Status gallery_add_races(Gallery *gallery, Races races, Error *error);

/* One field against a level, a size or a parameter. */
Status gallery_add_trends(Gallery *gallery, Entries entries, Error *error);

#endif
