/* What the parts of amg share: its keys, and what it takes to be smooth. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_AMG_SETTINGS_H
#define CAIRN_AGGLOM_AMG_MATRIX_AMG_SETTINGS_H

#include "multilevel/hierarchy.h"

typedef enum { AGGREGATES_GREEDY, AGGREGATES_METIS, AGGREGATES_PAIRWISE } AggregateKind;
typedef enum { STRENGTH_CLASSICAL, STRENGTH_EVOLUTION } StrengthKind;
typedef enum { CANDIDATE_CONSTANT, CANDIDATE_RELAXED } CandidateKind;

#define USUAL_DAMPING 0.75
#define USUAL_TRUNCATION 0.1

typedef struct {
    int aggregates; /* an AggregateKind */
    int size;
    int strength; /* a StrengthKind */
    double threshold;
    int aggressive;
    double damping;
    double truncation;
    int energy_steps;
    int candidate; /* a CandidateKind */
    bool adapt;
    bool use_space;
    CycleSettings cycle;
} AmgSettings;

/* What the coarse spaces are to hold. */
typedef struct {
    double *candidate; /* of a scalar matrix, for the rows that the rank sees; or NULL */
    Nodes nodes;       /* of a system; otherwise it has no vectors */
    bool has_slivers;
} Smooth;

#endif
