/* The one stopping rule: whether an iterate is an answer, whatever its recurrence believes. */
#ifndef CAIRN_KRYLOV_VERDICT_H
#define CAIRN_KRYLOV_VERDICT_H

#include "krylov/iteration.h"
#include "krylov/residual.h"

/* A solve in progress. */
typedef struct {
    const System *given;
    const PlainForm *form; /* or NULL */
    const System *system;  /* the one that is iterated on */
    double rounding;       /* by which that may differ from the given one */
    Rhs rhs;
    Iteration iteration;
    Stop stop;
    TrueResidual truth;
    Accuracy of_given; /* of the same iterate, once is_given_known */
    bool is_given_known;
    bool at_floor;
    double hidden_error; /* that a small residual was last found to hide; or 0 */
    double shortfall;    /* by what factor the iterate missed the rule, at the last new target */
    int stalls;          /* new targets in a row that did not halve it */
} Solve;

/* Puts the true residual in the iteration's place. */
void verdict_recompute(Solve *solve, const double *x);

/* Sets of_given for a solve with a plain form. */
Status verdict_measure_given(Solve *solve, const double *x, Error *error);

/* Judges x after the recurrence has stopped. Unless `is_final`, the recurrence is to go on from its
 * residual, perhaps to a lower target. */
Status verdict_reach(Solve *solve, const double *x, Outcome *outcome, bool *is_final, Error *error);

/* The sentence for an outcome other than convergence. */
Status verdict_explain(const Solve *solve, bool one_pass, const KrylovResult *result, Text *text,
                       Error *error);

#endif
