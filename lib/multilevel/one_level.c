#include "multilevel/one_level.h"

#include "core/threads.h"
#include "linalg/vector.h"
#include "multilevel/smoother.h"

typedef struct {
    Index size;
    double *values; /* Jacobi: the inverse diagonal. Gauss-Seidel: the residual */
    Smoother smoother;
    int sweeps;
} OneLevel;

static Status start(const Setup *setup, void (*apply)(void *, const double *, double *),
                    Preconditioner *preconditioner, Error *error) {
    OneLevel *level = NULL;
    ALLOCATE_ZEROED(setup->pool, level, 1);
    level->size = setup->system->matrix.rows;
    preconditioner->inverse = (Operator){.size = level->size, .state = level, .apply = apply};
    preconditioner->symmetric = true;
    preconditioner->linear = true;
    return CAIRN_OK;
}

static void apply_identity(void *state, const double *b, double *x) {
    vector_copy(((const OneLevel *)state)->size, b, x);
}

static Status create_none(const Setup *setup, void *settings, Preconditioner *preconditioner,
                          Error *error) {
    (void)settings;
    return start(setup, apply_identity, preconditioner, error);
}

static const Setting jacobi_keys[] = {
    {"weight", SETTING_REAL, 0, "auto", "multiplies it, which matters to --krylov none; auto is 1",
     "X", 0.01, 2},
    {0},
};

static void apply_jacobi(void *state, const double *b, double *x) {
    const OneLevel *const level = state;
    PARALLEL_FOR (i, level->size) {
        x[i] = level->values[i] * b[i];
    }
}

static Status create_jacobi(const Setup *setup, void *settings, Preconditioner *preconditioner,
                            Error *error) {
    const double weight = *(const double *)settings;
    const System *const system = setup->system;
    TRY(start(setup, apply_jacobi, preconditioner, error));
    OneLevel *const level = preconditioner->inverse.state;
    ALLOCATE(setup->pool, level->values, level->size);
    TRY(system_check_diagonal(system, &system->matrix, error));
    for (Index i = 0; i < level->size; i++) {
        level->values[i] = (weight > 0 ? weight : 1) / csr_entry(&system->matrix, i, i);
    }
    return CAIRN_OK;
}

typedef struct {
    int sweeps;
    bool blocks;
    double omega;
} SgsSettings;

static const Setting sgs_keys[] = {
    {"sweeps", SETTING_INTEGER, offsetof(SgsSettings, sweeps), "1",
     "this many forward, then as many backward", "N", 1, 1000},
    {"blocks", SETTING_FLAG, offsetof(SgsSettings, blocks), "no",
     "solve for the unknowns of a DG cell at once", NULL, 0, 0},
    {"omega", SETTING_REAL, offsetof(SgsSettings, omega), "auto",
     "the over-relaxation of SSOR; auto is 1", "X", 0.01, 1.99},
    {0},
};

static void apply_sgs(void *state, const double *b, double *x) {
    const OneLevel *const level = state;
    level->smoother.before(level->smoother.state, level->sweeps, b, x, level->values);
    level->smoother.after(level->smoother.state, level->sweeps, b, x, level->values);
}

static Status create_sgs(const Setup *setup, void *settings, Preconditioner *preconditioner,
                         Error *error) {
    const SgsSettings *const sgs = settings;
    TRY(start(setup, apply_sgs, preconditioner, error));
    OneLevel *const level = preconditioner->inverse.state;
    level->sweeps = sgs->sweeps;
    ALLOCATE(setup->pool, level->values, level->size);
    /* With no coarse levels, the order that threads need would cost a quarter more iterations. */
    USE_THREADS(1);
    const SmootherRule rule = {sgs->blocks ? SMOOTHER_BLOCK_GS : SMOOTHER_GS, .omega = sgs->omega};
    TRY(smoother_create(setup->pool, setup->system, rule, &level->smoother, error));
    preconditioner->product = level->smoother.product;
    preconditioner->symmetric = setup->system->symmetric;
    return CAIRN_OK;
}

const Method method_none = {
    .name = "none",
    .summary = "no preconditioner",
    .create = create_none,
};

const Method method_jacobi = {
    .name = "jacobi",
    .summary = "the inverse of the diagonal",
    .keys = (const SettingGroup[]){{jacobi_keys, 0}, {0}},
    .settings_size = sizeof(double),
    .create = create_jacobi,
    .on_ranks = ON_RANKS_SHARES,
};

const Method method_sgs = {
    .name = "sgs",
    .summary = "symmetric Gauss-Seidel",
    .keys = (const SettingGroup[]){{sgs_keys, 0}, {0}},
    .settings_size = sizeof(SgsSettings),
    .create = create_sgs,
};
