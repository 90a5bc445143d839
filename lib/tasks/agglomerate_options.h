/* The options of `cairn agglomerate`. */
#ifndef CAIRN_TASKS_AGGLOMERATE_OPTIONS_H
#define CAIRN_TASKS_AGGLOMERATE_OPTIONS_H

#include "run/problem/recipe.h"

typedef enum { VIEW_CUTAWAY, VIEW_SURFACE } View;
typedef enum { OUTPUT_LABELS, OUTPUT_VTU, OUTPUT_PICTURE, OUTPUT_UNKNOWN } OutputKind;

/* One way to get agglomerates. */
typedef struct {
    const char *labels;      /* a file, or NULL */
    Partitioner partitioner; /* of the levels that the file does not have */
    const char *name;        /* the partitioner's, or labels1, labels2... */
} Candidate;

typedef struct {
    SourceOptions source;
    ProblemOptions equation;
    Recipe recipe; /* with no partitioner and no labels yet */
    TextList labels;
    TextList partitioners;
    Candidate *candidates; /* from those two lists, in the order given */
    int candidate_count;
    bool count_from_labels; /* the partitioners make as many agglomerates as the first file has */
    const char *pc;         /* the solver to try each candidate with, or NULL */
    int threads;
    TextList out;
    const char *out_mesh;
    int out_level; /* from 1 */
    View view;
} AgglomerateOptions;

/* Also refuses options that conflict or have no effect, and files that cannot be written. `mesh`
 * stands for --mesh unless it is NULL. */
Status agglomerate_options_read(Pool *pool, const CairnOptions *options, const char *mesh,
                                AgglomerateOptions *values, Error *error);

/* The name of the option that says where the mesh comes from, or NULL. */
const char *agglomerate_source_given(const CairnOptions *options);

/* By the ending of the name. */
OutputKind agglomerate_output_kind(const char *path);

/* The spec of the solver that takes its agglomerates from this file. */
Status agglomerate_solver_spec(const char *pc, const char *labels, Text *spec, Error *error);

#endif
