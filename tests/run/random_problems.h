/* Seeded random meshes, spaces and coefficients, posed through the public API. */
#ifndef CAIRN_TESTS_RUN_RANDOM_PROBLEMS_H
#define CAIRN_TESTS_RUN_RANDOM_PROBLEMS_H

#include "core/random.h"
#include "support/task_calls.h"

enum { REGIONS = 3 };

/* A box whose vertices are shaken, with random regions and the facets at x = 0 tagged. */
typedef struct {
    int dim;
    bool has_simplices;
    int side; /* in cells */
    uint64_t seed;
} Shape;

/* -div(kappa grad u) + rho u = f on that box, with u given on the left. */
typedef struct {
    Shape shape;
    const char *space;
    int refine;
    double kappa[REGIONS];
    double stretch; /* of kappa along x in the first region */
    double rho;
    double lift;      /* the size of those values */
    double conductor; /* if not 0, the factor on kappa in a layer along them */
} Trial;

/* A change that must leave the answer as it is, but for a known factor. */
typedef struct {
    uint64_t numbering; /* 0 keeps the order */
    double length;
    double coefficient;
    double source;
} Disguise;

#define PICK(random, items) ((items)[random_index(random, COUNT_OF(items))])

typedef struct {
    const char *words;
    CairnOptions *options;
    CairnProblem *problem;
    Index size;
    double *direct; /* CHOLMOD's solution */
    double energy;
} Posed;

Trial draw_trial(Random *random);

/* Also solves it with CHOLMOD. */
Posed pose(Pool *pool, const Trial *trial, Disguise disguise, Error *error);

/* The number of trials: CAIRN_TEST_TRIALS if that is set, or else a quick share. */
int trial_count(int quick);

#endif
