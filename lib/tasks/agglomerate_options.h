/* The options of `cairn agglomerate`. */
#ifndef CAIRN_TASKS_AGGLOMERATE_OPTIONS_H
#define CAIRN_TASKS_AGGLOMERATE_OPTIONS_H

#include "agglom/partition/agglomeration.h"
#include "run/problem/problem_options.h"

typedef enum { VIEW_CUTAWAY, VIEW_SURFACE } View;
typedef enum { OUTPUT_LABELS, OUTPUT_VTU, OUTPUT_PICTURE, OUTPUT_UNKNOWN } OutputKind;

typedef struct {
    SourceOptions source;
    ProblemOptions equation; /* for kappa */
    AgglomerationPlan plan;  /* its factor may still be "auto" */
    const char *levels;      /* a number or "all"; NULL if not given */
    const char *labels;
    int weights; /* a Weights */
    int threads;
    TextList out;
    const char *out_mesh;
    int out_level; /* from 1 */
    View view;
} AgglomerateOptions;

/* Also refuses options that conflict or have no effect, and files that cannot be written. */
Status agglomerate_options_read(Pool *pool, const CairnOptions *options, AgglomerateOptions *values,
                                Error *error);

/* By the ending of the name. */
OutputKind agglomerate_output_kind(const char *path);

#endif
