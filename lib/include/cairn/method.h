/* A caller's own method: a whole preconditioner, or a coarsening or a smoother in Cairn's cycle. */
#ifndef CAIRN_METHOD_H
#define CAIRN_METHOD_H

#include <cairn/tasks.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How a level is tied to the next coarser one. What there is not is all zero. */
typedef struct {
    CairnCsr prolongation;     /* from the coarser level: a row for each unknown of this one */
    int32_t columns;           /* of the prolongation */
    const int32_t *aggregates; /* for each unknown its number, from 0, or -1 for one in none */
} CairnCoarsening;

/* Is called with the matrix of each level in turn, from 0, until the keys "levels" or "coarse-size"
 * are met or it leaves `next` all zero. It gives a prolongation, or aggregates, from which Cairn
 * smooths one. Its arrays are read as soon as it returns. The next matrix is P'AP. */
typedef CairnStatus CairnCoarsener(void *context, int level, const CairnCsr *matrix,
                                   CairnCoarsening *next, CairnError *error);

/* Has a preconditioner, or else a coarsener, a smoother or both. All but the first need one rank.
 * The callbacks come on the caller's thread, and are timed as part of the method. */
typedef struct CairnMethod {
    const char *name;
    const CairnPreconditioner *preconditioner;

    /* The multilevel method whose parts are replaced, with its keys; NULL stands for the option
     * "pc" of a task that takes one. A coarsener replaces that of "amg", and takes the keys of the
     * cycle, "threshold", "damping" and "truncation". */
    const char *pc;
    CairnCoarsener *coarsen;
    void *context; /* of that */

    /* M in the sweep x += M (b - A x), set up for each level. The second is optional, and serves
     * after the coarse correction; the transpose of the first keeps the cycle symmetric. */
    const CairnPreconditioner *smoother;
    const CairnPreconditioner *post_smoother;

    /* Goes by `is_symmetric` and `is_linear` of the preconditioner or the first smoother. Otherwise
     * three trial applications, which are not timed, show whether the method is either. */
    bool trusts_flags;
} CairnMethod;

/* The methods enter cairn_compare beside those of "pc"; if that names none, beside all or `alone`.
 * cairn_solve, cairn_spectrum and a CairnSolver take one, and run that. They are borrowed; a count
 * of 0 removes them. */
CAIRN_EXPORT CairnStatus cairn_options_set_methods(CairnOptions *options,
                                                   const CairnMethod *methods, int count,
                                                   bool alone, CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
