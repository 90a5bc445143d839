/* From the lists of a section to the settings of each run. */
#ifndef CAIRN_STUDY_FILE_GRID_H
#define CAIRN_STUDY_FILE_GRID_H

#include "study/file/study_file.h"

/* One item of one of the lists. */
typedef struct {
    StudyLine line;      /* with the item as its value, and the parameters in that replaced */
    const char *written; /* the item before that */
    int position;        /* in the list */
    bool varies;         /* the list has other items */
} Choice;

/* A choice from each list, but for the parameters that no other choice uses. */
typedef struct {
    Choice *choices;
    int count;
} GridPoint;

typedef struct {
    GridPoint *points; /* the last list varies fastest */
    int count;
} GridPoints;

Status grid_expand(Pool *pool, const StudySection *section, GridPoints *grid, Error *error);

/* The items of the list of a key, as they are written. The key must have exactly one list. */
Status grid_list(Pool *pool, const StudySection *section, const char *key, TextList *items,
                 Error *error);

/* The last choice for a key, or NULL. */
const Choice *point_find(const GridPoint *point, const char *key);

/* Refuses a parameter that no line mentions, since that is most often a slip. */
Status check_parameters_used(const StudyFile *file, Error *error);

#endif
