/* The work of the subcommands of the same names. Each task has a function that creates its
 * options. A method that does not apply, fails or does not converge is a result and no error: the
 * `status` and `reason` of its record say what happened. */
#ifndef CAIRN_TASKS_H
#define CAIRN_TASKS_H

#include <cairn/problem.h>
#include <cairn/record.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Runs one method and appends one record. If it solved the problem, the solution goes to the file
 * "out", if that is set. `x` is NULL, or receives the last iterate for the first right-hand side.
 */
CAIRN_EXPORT CairnStatus cairn_solve_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_solve(const CairnProblem *problem, const CairnOptions *options,
                                     double *x, CairnRecords *records, CairnError *error);

/* Races each "pc", or every method, and appends a record for each, the fastest first. With
 * "report" it also writes them as a page. */
CAIRN_EXPORT CairnStatus cairn_compare_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_compare(const CairnProblem *problem, const CairnOptions *options,
                                       CairnRecords *records, CairnError *error);

/* Gets the ranked records of the methods that have run so far. To keep them, it takes the list and
 * leaves NULL, or another list to be destroyed, in its place. */
typedef void CairnWatcher(void *context, CairnRecords **standings);

/* As cairn_compare, and calls the watcher after the first run of each method and after each further
 * round, on the caller's thread. */
CAIRN_EXPORT CairnStatus cairn_compare_watched(const CairnProblem *problem,
                                               const CairnOptions *options, CairnWatcher *watcher,
                                               void *context, CairnRecords *records,
                                               CairnError *error);

/* A caller's own preconditioner. Its setup and its applications are timed like any method's. */
typedef struct {
    const char *name;
    void *context;
    /* Optional: makes a state for the matrix, which lasts as long; without it the context is the
     * state. It is called once for each run. A failure, with its message, goes into the record. */
    CairnStatus (*set_up)(void *context, const CairnCsr *matrix, void **state, CairnError *error);
    /* z approximates the solution of A z = r. */
    void (*apply)(void *state, const double *r, double *z);
    void (*destroy)(void *state); /* optional: frees what `set_up` made */
    bool is_symmetric;            /* these two decide the Krylov method */
    bool is_linear;
} CairnPreconditioner;

/* As cairn_compare, with `count` more contestants. */
CAIRN_EXPORT CairnStatus cairn_compare_with(const CairnProblem *problem,
                                            const CairnOptions *options,
                                            const CairnPreconditioner *own, int count,
                                            CairnRecords *records, CairnError *error);

/* Appends a record with the extreme eigenvalues of the preconditioned matrix. The error modes of
 * the smallest go to the file "out", if that is set. */
CAIRN_EXPORT CairnStatus cairn_spectrum_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_spectrum(const CairnProblem *problem, const CairnOptions *options,
                                        CairnRecords *records, CairnError *error);

/* Solves with one method, measures its levels, and tries others for about twenty times as long.
 * Appends the record of the solve, with `causes`, a list of sentences, and `advice`, a faster spec
 * or null. With "report" it also writes a page, and with "out" the slowest error. One rank only. */
CAIRN_EXPORT CairnStatus cairn_explain_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_explain(const CairnProblem *problem, const CairnOptions *options,
                                       CairnRecords *records, CairnError *error);

/* Solves on each level of "refine", given as A..B, and appends records with errors and orders. */
CAIRN_EXPORT CairnStatus cairn_converge_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_converge(const CairnOptions *options, CairnRecords *records,
                                        CairnError *error);

/* Appends a record of what a mesh or matrix file holds. */
CAIRN_EXPORT CairnStatus cairn_info_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_info(const char *path, const CairnOptions *options,
                                    CairnRecords *records, CairnError *error);

/* Writes the system to the Matrix Market files "out-matrix" and "out-rhs", and appends a record. */
CAIRN_EXPORT CairnStatus cairn_export_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_export(const CairnProblem *problem, const CairnOptions *options,
                                      CairnRecords *records, CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
