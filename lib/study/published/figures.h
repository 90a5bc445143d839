/* The grid of published figures in a section, as docs/reproduce.md describes it. */
#ifndef CAIRN_STUDY_PUBLISHED_FIGURES_H
#define CAIRN_STUDY_PUBLISHED_FIGURES_H

#include "study/published/criteria.h"

typedef struct {
    const char *name;
    StudySection settings; /* the section, with the values that start the row */
    TextList *cells;       /* for each column, up to a figure for each quantity */
} FigureRow;

typedef struct {
    const char *row_heading;
    const char *column_heading;
    TextList quantities;
    TextList column_keys;
    int *column_lengths; /* of the list of each key */
    TextList column_names;
    FigureRow *rows;
    int row_count; /* 0 for a section without figures */
    Condition quick;
    Tolerance *tolerances;
    int tolerance_count;
    Trend *trends;
    int trend_count;
} Figures;

Status figures_read(Pool *pool, const StudySection *section, Figures *figures, Error *error);

/* The column that a point of a row's grid belongs to. */
int figures_column(const Figures *figures, const GridPoint *point);

/* The text of a figure, or NULL where the table has none. */
const char *figures_at(const Figures *figures, int row, int column, int quantity);

bool figures_cell_is_empty(const Figures *figures, int row, int column);

#endif
