/* What every method builds, and how it is described to the method table. */
#ifndef CAIRN_SYSTEM_PRECONDITIONER_H
#define CAIRN_SYSTEM_PRECONDITIONER_H

#include "core/setting.h"
#include "linalg/operator.h"
#include "system/system.h"

enum { MAX_LEVELS = 40 };

typedef struct {
    Operator inverse; /* approximates the inverse of A */
    Operator product; /* with A, if setup made a faster one than plain CSR; otherwise all zero */
    bool symmetric;
    bool linear;
    bool prefers_cgnr; /* to GMRES, for a nonsymmetric matrix */
    Operator start;    /* makes the initial guess from b; all zero for a zero start */
    bool one_pass;     /* that guess is the answer, and no iteration follows */

    int level_count; /* finest first; a method that leaves it 0 gets the one level of A */
    LevelSize levels[MAX_LEVELS];
    double setup_complexity;     /* multiplications of the sparse products over nnz(A), or 0 */
    size_t foreign_bytes;        /* held by a dependency, outside the pool */
    double uncounted_seconds;    /* of the setup: starting MPI, copying into hypre's format */
    struct Hierarchy *hierarchy; /* of a multilevel method, for its profile; or NULL */

    const struct PlainForm *form; /* of the system, if the preconditioner is built for that */

    const char *stronger; /* a static spec to move on to if the iteration is slow; or NULL */
    const char *rescue;   /* and one to start again with if it breaks down */
    bool is_gathered;     /* rank 0 has the whole system, and does all the work */
    bool sends_uncounted; /* a dependency sends messages that the team does not count */

    const char *name;     /* these two are filled in by preconditioner_create, */
    const char *settings; /* unless the method passed the work on to another */
} Preconditioner;

typedef struct Method Method;

/* What a method is given to build from. */
typedef struct Setup {
    Pool *pool; /* owns the preconditioner */
    const System *system;
    const Method *const *methods; /* the table, ending with NULL, to find a coarse solver in */
    double budget_seconds;        /* if positive, a method that predicts a longer setup declines */

    /* For new values on the same pattern. `previous` was built from the same spec with
     * `keeps_transfers`, and is borrowed during the setup only. If there is one, `repeat` builds
     * from it in place of the method. */
    bool keeps_transfers;
    const Preconditioner *previous;
    Status (*repeat)(const struct Setup *setup, Preconditioner *preconditioner, Error *error);

    const struct SmootherMaker *smoother; /* a caller's, for every level; or NULL */
    bool keeps_levels; /* their matrices and prolongations, for multilevel/level_view.h; one rank */
} Setup;

/* What a method does with a system on several ranks. */
typedef enum { ON_RANKS_DECLINES, ON_RANKS_SHARES, ON_RANKS_GATHERS } OnRanks;

/* What --tune tries besides on some systems: further starts, separated by '|', and variations. */
typedef struct {
    bool (*applies)(const System *system);
    const char *starts;
    const char *variations;
} SpecialSearch;

struct Method {
    const char *name;
    const char *summary;
    const SettingGroup *keys; /* or NULL */
    size_t settings_size;
    /* Replaces each "auto" among the settings with what it chose. `preconditioner` starts all
     * zero. A method that does not suit the system fails with CAIRN_ERROR_INAPPLICABLE. */
    Status (*create)(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error);
    OnRanks on_ranks;

    /* Its part in a comparison that names no methods. */
    bool delegates;                          /* only passes the work on, so is left out */
    bool (*is_needed)(const System *system); /* of a specialist, which enters only then */
    const char *(*tuned)(
        const System *system); /* of a baseline: the spec to enter beside its defaults */

    /* What --tune tries: groups separated by ';', of alternatives separated by '|'. Or NULL. */
    const char *variations;
    const char *block_variations;          /* in their place for DG, if not NULL */
    const SpecialSearch *special_searches; /* ends with one that is all zero; or NULL */
};

/* Reads NAME[:key=value,...] into the method and its settings struct. */
Status method_parse(Pool *pool, const Method *const *methods, const char *spec,
                    const Method **method, void **settings, Error *error);

/* Builds the method that NAME[:key=value,...] describes. */
Status preconditioner_create(const Setup *setup, const char *spec, Preconditioner *preconditioner,
                             Error *error);

/* For a preconditioner that is not built from a spec: on several ranks, gives it their team and
 * the product with A. Collective. */
Status preconditioner_share(const Setup *setup, Preconditioner *preconditioner, Error *error);

#endif
