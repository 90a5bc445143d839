/* The recurrences behind krylov/krylov.h. They know operators only, and trust their own residual:
 * checking it is the caller's job. */
#ifndef CAIRN_KRYLOV_ITERATION_H
#define CAIRN_KRYLOV_ITERATION_H

#include "krylov/krylov.h"

typedef enum {
    STOP_NOT_YET,
    STOP_TOLERANCE,
    STOP_RESTART, /* GMRES has filled its basis */
    STOP_MAX_ITERATIONS,
    STOP_BUDGET,
    STOP_SLOW,
    STOP_CALLED_OFF,
    STOP_DIVERGED,
    STOP_BREAKDOWN,
    STOP_INDEFINITE_MATRIX,
    STOP_INDEFINITE_PRECONDITIONER
} Stop;

/* A restart of CG would forget the eigenvalues that a run of this length has found. */
enum { WORTH_CONTINUING = 30 };

typedef struct {
    KrylovOptions options; /* with the method decided */
    Operator matrix;
    Operator inverse;
    Operator transpose; /* CGNR only */
    bool linear;
    bool tests_definiteness; /* GMRES stands in for CG, and is to notice what CG would */
    bool inner_product;      /* the preconditioned norm is (r, B r)^1/2, and not |B r| */

    int count;
    double reference; /* the norm of b; if 0, the first norm that a recurrence sees */
    double target;    /* relative to that: rtol, until the stopping rule asks for less */
    bool has_stepped;
    bool is_called_off; /* by the watch */
    bool continues; /* the next run of CG takes up the last one's recurrence, if that was kept: */
    double paused_rho; /* then this is not 0, and the work vectors hold the rest */
    double deadline;
    double *history;      /* these two may be NULL */
    ConjugateStep *steps; /* filled in by CG */

    double *residual;
    double *work[4];
    struct Arnoldi *arnoldi;
} Iteration;

/* Decides the method, or refuses one that is not valid, and confines the operators to the
 * complement of the null space. */
Status iteration_create(Pool *pool, const System *system, const Preconditioner *preconditioner,
                        const KrylovOptions *options, Iteration *iteration, Error *error);

/* Improves x, whose residual must be in `residual`. All but GMRES keep that up to date. */
Stop iteration_run(Iteration *iteration, double *x);

/* As an inner solve: improves x, or starts from zero if `from_zero`, for a new right-hand side. */
void iteration_solve(Iteration *iteration, const double *b, double *x, bool from_zero);

/* The stopping norm of a residual. */
double iteration_norm(const Iteration *iteration, const double *residual);

/* For the recurrences: notes the norm at the start of a run, and after each step. */
Stop iteration_begin(Iteration *iteration, double norm);
Stop iteration_step(Iteration *iteration, double norm);

/* One of several runs at once. */
typedef struct {
    Iteration *iteration;
    double *x;
    Stop *stop;
} SharedRun;

Stop cg_run(Iteration *iteration, double *x);
/* Whether the operators let the next two stand for it. */
bool split_cg_applies(const Iteration *iteration);
Stop split_cg_run(Iteration *iteration, double *x);
/* The first runs of up to LANE_COUNT iterations, whose cycle can be widened, in the same passes. */
Status split_cg_run_together(int count, const SharedRun *runs, Error *error);
Stop cgnr_run(Iteration *iteration, double *x);
/* Leaves s = A' B r and B s in the first two work vectors, and returns their product. */
double cgnr_gradient(const Iteration *iteration, const double *residual);
Status gmres_allocate(Pool *pool, GlobalIndex unknowns, Iteration *iteration, Error *error);
Stop gmres_run(Iteration *iteration, double *x);

#endif
