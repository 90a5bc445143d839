/* The levels of a multilevel method. Coarsenings build them; the cycle, BPX and the cascade walk
 * them. */
#ifndef CAIRN_MULTILEVEL_HIERARCHY_H
#define CAIRN_MULTILEVEL_HIERARCHY_H

#include "linalg/kernels/kernel.h"
#include "linalg/transfer.h"
#include "multilevel/split_level.h"

typedef enum { CYCLE_V, CYCLE_W, CYCLE_F, CYCLE_K, CYCLE_HYBRID } CycleShape;

/* Whether a level between the finest and the coarsest gets two visits for each of the one above.
 * Vassilevski's hybrid cycle does that on every second level. */
static inline bool cycle_repeats(CycleShape shape, int depth) {
    return shape == CYCLE_HYBRID ? depth % 2 == 1 : shape != CYCLE_V && depth > 0;
}

/* The keys that all multilevel methods share. A method may decide those that are still "auto"
 * before it starts its hierarchy, which decides the rest. */
typedef struct {
    int cycle;    /* a CycleShape */
    int smoother; /* a SmootherKind */
    double weight;
    double omega;
    int sweeps;
    int coarse_sweeps;
    int shuffle; /* a seed, or 0 */
    double growth;
    int levels;
    int coarse_size;
    const char *coarse;
} CycleSettings;

extern const Setting cycle_keys[];

/* The next level down. */
typedef struct Coarsening {
    Csr prolongation;        /* borrowed during hierarchy_add only */
    Csr matrix;              /* likewise; all zero asks for the Galerkin product */
    int block_size;          /* 0 means 1 */
    Pool *prolongation_pool; /* if it owns just that matrix, it may be released early */
    /* On several ranks, the numbers of the prolongation's rows and columns. NULL rows begin with
     * the rank's own, in order; NULL columns are all its own. */
    const Numbering *rows;
    const Numbering *columns;
} Coarsening;

typedef struct {
    Index size;             /* of the rank's part */
    LevelSize total;        /* over all ranks */
    const char *coarsening; /* the kind that made the next level */
    /* What made the next level, if the setup keeps levels, or keeps transfers and may repeat it. */
    Coarsening kept;
    const Index *aggregates; /* likewise, if there are any */
    bool is_repeatable;
    System system;     /* if the setup keeps levels */
    Transfer transfer; /* between this level and the next coarser one */
    Smoother smoother;
    int sweeps;
    Kernel stencil;   /* all zero unless hierarchy_pack_stencil has found one */
    bool was_offered; /* to that */
    SplitLegs split;  /* optional: what the cycle calls in place of the transfer and the sweeps */
    double *rhs;      /* on the finest level the caller's vectors serve for rhs and solution */
    double *solution;
    double *residual;
    double coarsening_seconds; /* for the transfer and the next matrix */
    double packing_seconds;
} Level;

/* Which levels are split, of those that can be. A method that calls smoothers and transfers itself
 * asks for none before it adds any. */
typedef enum { STORAGE_FASTEST, STORAGE_PLAIN, STORAGE_SPLIT } LevelStorage;

typedef struct Hierarchy {
    Setup setup;
    CycleSettings *settings;
    double last_added; /* the time of the last level */
    int count; /* finest first; the last has the coarse solver instead of transfer and smoother */
    Level levels[MAX_LEVELS];
    System coarsest; /* what a coarsening looks at to make the next level */
    bool stalled;    /* set by an algebraic coarsening that can go no further */
    LevelStorage storage;
    Preconditioner coarse_solver;
    double coarse_solver_seconds; /* of its setup */
    Pool coarsest_pool; /* owns the coarsest matrix, which is dropped once it has been packed */
    /* Optional: may replace the smoother of each level, while its matrix is still there. */
    struct {
        void *state;
        Status (*call)(void *state, const System *system, Level *level, Error *error);
    } refit;
} Hierarchy;

/* Begins with the system's matrix as the only level. */
Status hierarchy_start(const Setup *setup, CycleSettings *settings, Hierarchy **hierarchy,
                       Error *error);

/* Whether the settings call for a level below the coarsest. */
bool hierarchy_wants_more(const Hierarchy *hierarchy);

/* Tells how the coarsest level is about to be coarsened: a static name and, if there are any, the
 * aggregate of each node of `node_size` unknowns. */
Status hierarchy_label(Hierarchy *hierarchy, const char *coarsening, const Index *aggregates,
                       int node_size, Error *error);

Status hierarchy_add(Hierarchy *hierarchy, const Coarsening *coarsening, Error *error);

/* Gives the coarsest level its `stencil`, if its matrix is one and the legs may sweep it. */
Status hierarchy_pack_stencil(Hierarchy *hierarchy, Error *error);

/* Adds a level whose transfer is made already. The hierarchy takes over `coarse_pool`, which must
 * own the matrix of `coarse`. Its other fields that count are the block size and the border. */
Status hierarchy_add_level(Hierarchy *hierarchy, const Transfer *transfer, Pool *coarse_pool,
                           System coarse, Error *error);

/* For the rank's own blocks alone: the transfer and, unless the coarsening has one, the coarse
 * matrix. Splits the coarsest level if that suits it, but adds none. */
Status hierarchy_coarsen_own(Hierarchy *hierarchy, const Coarsening *coarsening, Transfer *transfer,
                             Pool *coarse_pool, Csr *coarse, Error *error);

/* The default shape, V, W or hybrid, on this many ranks. */
CycleShape hierarchy_cheap_cycle(const Hierarchy *hierarchy, int ranks);

/* Builds the coarse solver, and fills in all of the preconditioner but its `inverse`. */
Status hierarchy_finish(Hierarchy *hierarchy, Preconditioner *preconditioner, Error *error);

#endif
