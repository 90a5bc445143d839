/* One setup that serves many solves, or a caller's own iteration. */
#ifndef CAIRN_SOLVER_H
#define CAIRN_SOLVER_H

#include <cairn/method.h>
#include <cairn/monitor.h>
#include <cairn/problem.h>
#include <cairn/record.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct CairnSolver CairnSolver;

/* Builds the method "pc" of options from cairn_solve_options. The problem must outlive the solver;
 * the options need not, but what they borrow must, and with "monitor" their listener. */
CAIRN_EXPORT CairnStatus cairn_solver_create(const CairnProblem *problem,
                                             const CairnOptions *options, CairnSolver **solver,
                                             CairnError *error);

/* Moves the solver to a problem with new values on the same pattern, after which the old problem
 * may go. An algebraic method keeps its prolongations and forms only its matrices anew; create a
 * new solver once the iteration counts rise. After a failure the solver is as it was. */
CAIRN_EXPORT CairnStatus cairn_solver_update(CairnSolver *solver, const CairnProblem *problem,
                                             CairnError *error);

CAIRN_EXPORT void cairn_solver_destroy(CairnSolver **solver);

/* Solves A x = rhs from a zero start and appends a record, which tells how the iteration ended. A
 * NULL right-hand side stands for the problem's own. */
CAIRN_EXPORT CairnStatus cairn_solver_solve(CairnSolver *solver, const double *rhs, double *x,
                                            CairnRecords *records, CairnError *error);

/* The same for `count` right-hand sides, which lie one after another, as do their solutions. Each
 * gets its own record. Where the method allows, up to eight share each pass over the matrix. */
CAIRN_EXPORT CairnStatus cairn_solver_solve_many(CairnSolver *solver, int count, const double *rhs,
                                                 double *x, CairnRecords *records,
                                                 CairnError *error);

/* The same from starting vectors, which lie as the solutions do and may be `x` itself. A NULL `x0`
 * stands for zeros, and with a count of 1 a NULL `rhs` for the problem's own. */
CAIRN_EXPORT CairnStatus cairn_solver_solve_from(CairnSolver *solver, int count, const double *rhs,
                                                 const double *x0, double *x, CairnRecords *records,
                                                 CairnError *error);

/* Replaces the monitor of the options, for the solves from now on. NULL removes it. */
CAIRN_EXPORT void cairn_solver_set_monitor(CairnSolver *solver, CairnMonitor *monitor,
                                           void *context);

/* Applies the preconditioner once: z approximates the solution of A z = r. They do not overlap. */
CAIRN_EXPORT void cairn_solver_apply(CairnSolver *solver, const double *r, double *z);

/* Conjugate gradients need a preconditioner that is both; one that is not linear needs a flexible
 * method. */
CAIRN_EXPORT bool cairn_solver_is_symmetric(const CairnSolver *solver);
CAIRN_EXPORT bool cairn_solver_is_linear(const CairnSolver *solver);

/* A row of the table of levels. Of those inside hypre only the sizes are known. */
typedef struct {
    int64_t unknowns;
    int64_t nonzeros;
    const char *coarsening; /* how the next level was made, or NULL */
    const char *solver;     /* the smoother, or the method that takes the last level; or NULL */
    int sweeps;
    double setup_seconds;
} CairnLevel;

/* Enumerates the levels from 0, the finest; false past the end. */
CAIRN_EXPORT bool cairn_solver_describe_level(const CairnSolver *solver, int level,
                                              CairnLevel *info);

/* The matrix of a level, and how the next is made from it; all zero inside hypre. The finest of a
 * bare matrix is its plain form. The cycle keeps no such arrays, so the first call costs a second
 * setup. They last until the next update, or until "auto" moves on to another method. One rank
 * only. */
CAIRN_EXPORT CairnStatus cairn_solver_open_level(CairnSolver *solver, int level, CairnCsr *matrix,
                                                 CairnCoarsening *next, CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
