#include "krylov/inner_solve.h"

#include "krylov/iteration.h"

typedef struct {
    const char *pc;
    KrylovOptions options;
} InnerSettings;

#define FIELD(name) offsetof(InnerSettings, name)

static const Setting keys[] = {
    {"pc", SETTING_TEXT, FIELD(pc), "sgs", "its preconditioner, in [brackets] if it has commas",
     "PC", 0, 0},
    {0},
};

static void apply(void *state, const double *b, double *x) {
    iteration_solve(state, b, x, true);
}

static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    InnerSettings *const inner = settings;
    Preconditioner method;
    Iteration *iteration = NULL;
    ALLOCATE(setup->pool, iteration, 1);
    TRY(preconditioner_create(setup, inner->pc, &method, error));
    TRY(iteration_create(setup->pool, setup->system, &method, &inner->options, iteration, error));
    inner->pc = method.settings;
    inner->options.krylov = iteration->options.krylov;

    *preconditioner = method;
    preconditioner->inverse =
        (Operator){.size = method.inverse.size, .state = iteration, .apply = apply};
    preconditioner->symmetric = method.symmetric && setup->system->symmetric;
    preconditioner->linear = false;
    preconditioner->start = (Operator){0};
    preconditioner->one_pass = false;
    preconditioner->name = NULL;
    return null_space_confine(setup->pool, &setup->system->null_space, &preconditioner->inverse,
                              error);
}

const Method method_krylov = {
    .name = "krylov",
    .summary = "an inner Krylov solve with another method, for use as coarse=[krylov:pc=...]",
    .keys = (const SettingGroup[]){{keys, 0}, {krylov_settings, FIELD(options)}, {0}},
    .settings_size = sizeof(InnerSettings),
    .create = create,
    .delegates = true,
};
