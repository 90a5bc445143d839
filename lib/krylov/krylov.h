/* The outer iteration. Every method runs inside it, and is held to krylov/verdict.h. */
#ifndef CAIRN_KRYLOV_KRYLOV_H
#define CAIRN_KRYLOV_KRYLOV_H

#include "system/preconditioner.h"

typedef enum {
    KRYLOV_CG,
    KRYLOV_FCG,
    KRYLOV_GMRES,
    KRYLOV_FGMRES,
    KRYLOV_NONE,
    KRYLOV_CGNR
} KrylovMethod;
#define KRYLOV_NAMES "cg|fcg|gmres|fgmres|none|cgnr"

typedef enum { NORM_RESIDUAL, NORM_PRECONDITIONED } StoppingNorm;

/* Is told of each step, and returns true to end the solve; all ranks must answer alike. */
typedef struct {
    bool (*call)(void *context, int column, int iteration, double norm); /* or NULL */
    void *context;
    int column;        /* the number of the right-hand side */
    int earlier_steps; /* of a solve that this one goes on from */
} Watch;

/* The command-line options of the same names. */
typedef struct {
    int krylov; /* a KrylovMethod, or SETTING_AUTO */
    int restart;
    double rtol;
    double atol;
    StoppingNorm norm;
    int max_iterations;
    double limit_seconds; /* not an option: if positive, the iteration gives up after this long */
    bool gives_up;        /* nor are the rest: it stops once it is clearly slow */
    Watch watch;
    int start_count;     /* the first so many right-hand sides have a starting vector: */
    const double *start; /* these, one after another; they may be where the solutions go */
} KrylovOptions;

/* The options for the right-hand sides that follow the first `count`. */
KrylovOptions krylov_options_after(const KrylovOptions *options, int count, Index rows);

extern const Setting krylov_settings[];

typedef enum {
    OUTCOME_CONVERGED,
    OUTCOME_LIMITED, /* the recurrence met the tolerance; the true residual is at its floor */
    OUTCOME_MAX_ITERATIONS,
    OUTCOME_STOPPED, /* by the watch */
    OUTCOME_BREAKDOWN,
    OUTCOME_NOT_SPD
} Outcome;

/* p = z + beta p, then x += alpha p. */
typedef struct {
    double alpha;
    double beta;
} ConjugateStep;

typedef struct {
    KrylovMethod method;
    Outcome outcome;
    const char *reason; /* NULL if converged */
    bool was_slow;      /* it gave up for that reason */
    int iterations;
    double factor;   /* the mean reduction per iteration */
    double *history; /* iterations + 1 values of the stopping norm, relative to the first */
    double residual;
    double backward_error;
    double energy;
    double imbalance;  /* as in Rhs */
    double last_ratio; /* of the last two values of the history */
    int step_count;    /* of plain CG, up to its first restart */
    ConjugateStep *steps;
} KrylovResult;

/* Solves the system from the start of the options, from the method's own, or from zero. How the
 * iteration ended is a result, not a failure; the pool owns its arrays and reason. */
Status krylov_solve(Pool *pool, const System *system, const Preconditioner *preconditioner,
                    const KrylovOptions *options, double *x, KrylovResult *result, Error *error);

/* Whether the next function applies: to CG with a split cycle, for a regular matrix on one rank. */
bool krylov_solves_together(const System *system, const Preconditioner *preconditioner,
                            const KrylovOptions *options);

/* krylov_solve for up to LANE_COUNT systems that differ in their right-hand sides alone, in the
 * same passes over the matrix. Each has its own steps, stop and verdict. */
Status krylov_solve_together(Pool *pool, int count, const System *systems,
                             const Preconditioner *preconditioner, const KrylovOptions *options,
                             double *const *x, KrylovResult *results, Error *error);

/* Makes a resumed solve's result that of both. */
Status krylov_result_prepend(Pool *pool, const KrylovResult *first, KrylovResult *result,
                             Error *error);

#endif
