/* From measurements to the causes of a slow solve. */
#ifndef CAIRN_TASKS_EXPLAIN_CAUSES_H
#define CAIRN_TASKS_EXPLAIN_CAUSES_H

#include "tasks/explain/contraction.h"
#include "tasks/explain/control.h"
#include "tasks/explain/error_place.h"
#include "tasks/explain/level_factors.h"

/* A solve and what was measured on its method. */
typedef struct {
    const System *system; /* in plain form */
    const CairnRecord *record;
    double seconds; /* that its setup and iteration would take on an idle machine */
    KrylovOptions krylov;
    const char *spec;             /* that builds the method; never auto */
    const CairnMethod *own;       /* a caller's method, which the spec only names; or NULL */
    const Preconditioner *method; /* NULL if its setup failed */
    LevelFactors levels;
    Contraction whole;
    double *mode; /* the slowest error; NULL if there is none, and then there is no place */
    ErrorPlace place;
} Examination;

/* In the order in which they are told. */
typedef enum {
    CAUSE_PENALTY,
    CAUSE_JUMPS,
    CAUSE_ANISOTROPY,
    CAUSE_BAD_CELLS,
    CAUSE_INDEFINITE,
    CAUSE_CONVECTION,
    CAUSE_ISOLATED,
    CAUSE_ONE_LEVEL,
    CAUSE_COARSE_SOLVER,
    CAUSE_SMOOTHER,
    CAUSE_COARSE_SPACE,
    CAUSE_CYCLE,
    CAUSE_STOPPED,
    CAUSE_COUNT
} CauseKind;

extern const char *const cause_names[CAUSE_COUNT];

typedef struct {
    Text sentences[CAUSE_COUNT]; /* empty for one that is not found */
    bool is_slow;
    bool is_at_fault[MAX_LEVELS];
} Causes;

static inline bool causes_include(const Causes *causes, CauseKind kind) {
    return causes->sentences[kind].length > 0;
}

int causes_count(const Causes *causes);

Status causes_find(Pool *pool, const Examination *examination, Causes *causes, Error *error);

#endif
