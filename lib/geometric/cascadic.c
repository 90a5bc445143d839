/* Cascadic multigrid (Bornemann and Deuflhard; as a preconditioner, Liu and He) and full multigrid
 * (Brandt). */
#include "geometric/cascadic.h"

#include "fem/assembly/boundary.h"
#include "geometric/geometric.h"
#include "geometric/lifted_pass.h"
#include "multilevel/cascade.h"
#include "multilevel/cycle.h"

#include <string.h>

typedef enum { USE_PRECONDITIONER, USE_SOLVER, USE_GUESS, USE_SYMMETRIC } Use;

typedef struct {
    Use use;
    int improve; /* an Improvement */
    const char *then;
    int cycles;
    CycleSettings cycle;
    GeometricSettings geometric;
} PassSettings;

#define FIELD(name) offsetof(PassSettings, name)

static const Setting cascadic_keys[] = {
    {"use", SETTING_CHOICE, FIELD(use), "preconditioner",
     "solver is one pass; guess starts the iteration; symmetric is the variable V-cycle",
     "preconditioner|solver|guess|symmetric", 0, 0},
    {"improve", SETTING_CHOICE, FIELD(improve), "auto",
     "a step on a level is a sweep, or a step of CG preconditioned by the smoother", "sweeps|cg", 0,
     0},
    {"then", SETTING_TEXT, FIELD(then), "auto",
     "the method that follows a guess, if not the cycle on the same levels", "PC", 0, 0},
    {0},
};

static const Setting fmg_keys[] = {
    {"use", SETTING_CHOICE, FIELD(use), "guess",
     "solver is one pass; guess starts the iteration with the same cycle",
     "preconditioner|solver|guess", 0, 0},
    {"cycles", SETTING_INTEGER, FIELD(cycles), "auto",
     "on each level; auto is 2 for use=solver, otherwise 1", "N", 1, 100},
    {0},
};

static bool needs_lifting(const System *system, Use use) {
    return use == USE_SOLVER && system->space != NULL && system->rhs != NULL &&
           boundary_has_node_values(system->space);
}

/* Nothing follows a single pass to mend what its coarse levels miss, so they must be of the same
 * degree, hold the boundary values, and end in a true solve. */
static Status coarsen_for_one_pass(Hierarchy *hierarchy, PassSettings *pass, Error *error) {
    const System *const system = hierarchy->setup.system;
    const Element element = system->space != NULL ? system->space->element : ELEMENT_P1;
    if (pass->geometric.degree == SETTING_AUTO &&
        (element == ELEMENT_P2 || element == ELEMENT_DG2)) {
        pass->geometric.degree = DEGREE_SAME;
    }
    pass->geometric.below_mesh &= !needs_lifting(system, USE_SOLVER);
    TRY(geometric_coarsen(hierarchy, &pass->geometric, error));
    if (strcmp(pass->cycle.coarse, "auto") == 0 && hierarchy_wants_more(hierarchy)) {
        pass->cycle.coarse = "krylov:pc=amg,rtol=1e-10,max-iterations=200";
    }
    return CAIRN_OK;
}

static Status build_levels(const Setup *setup, PassSettings *pass, Hierarchy **hierarchy,
                           Error *error) {
    TRY(hierarchy_start(setup, &pass->cycle, hierarchy, error));
    (*hierarchy)->storage = STORAGE_PLAIN;
    return pass->use == USE_SOLVER ? coarsen_for_one_pass(*hierarchy, pass, error)
                                   : geometric_coarsen(*hierarchy, &pass->geometric, error);
}

static Status employ(const Setup *setup, Use use, const Operator *cascade,
                     Preconditioner *preconditioner, Error *error) {
    if (use != USE_GUESS) {
        preconditioner->inverse = *cascade;
        preconditioner->symmetric = false;
    }
    if (use != USE_PRECONDITIONER) {
        preconditioner->start = *cascade;
    }
    preconditioner->one_pass = use == USE_SOLVER;
    return needs_lifting(setup->system, use) ? pass_lift(setup, &preconditioner->start, error)
                                             : CAIRN_OK;
}

/* One pass alone needs more and better steps to reach the accuracy of the discretisation. */
static void decide_steps(const System *system, PassSettings *pass) {
    const bool alone = pass->use == USE_SOLVER;
    const bool blocks = system->block_size > 1;
    CycleSettings *const cycle = &pass->cycle;
    if (pass->improve == SETTING_AUTO) {
        pass->improve = alone && system->symmetric ? IMPROVE_BY_CG : IMPROVE_BY_SWEEPS;
    }
    if (cycle->smoother == SETTING_AUTO && pass->improve == IMPROVE_BY_SWEEPS) {
        cycle->smoother = blocks ? SMOOTHER_BLOCK_SGS : SMOOTHER_SGS;
    }
    if (cycle->sweeps == SETTING_AUTO) {
        cycle->sweeps = alone ? 2 : 1;
    }
    if (cycle->growth == SETTING_AUTO) {
        cycle->growth = alone ? 3 : 2;
    }
    if (cycle->cycle == SETTING_AUTO) {
        cycle->cycle = CYCLE_V;
    }
}

/* The levels serve the guess only, but count towards the memory. */
static Status follow_with(const Setup *setup, PassSettings *pass, Preconditioner *preconditioner,
                          Error *error) {
    Preconditioner next;
    TRY(preconditioner_create(setup, pass->then, &next, error));
    pass->then = next.settings;
    preconditioner->inverse = next.inverse;
    preconditioner->symmetric = next.symmetric;
    preconditioner->linear = next.linear;
    preconditioner->foreign_bytes += next.foreign_bytes;
    preconditioner->uncounted_seconds += next.uncounted_seconds;
    return CAIRN_OK;
}

static Status create_cascadic(const Setup *setup, void *settings, Preconditioner *preconditioner,
                              Error *error) {
    PassSettings *const pass = settings;
    const bool followed = strcmp(pass->then, "auto") != 0;
    decide_steps(setup->system, pass);
    REQUIRE(!followed || pass->use == USE_GUESS, CAIRN_ERROR_INPUT,
            "cascadic: the key 'then' needs use=guess");
    REQUIRE(pass->improve != IMPROVE_BY_CG || pass->use != USE_SYMMETRIC, CAIRN_ERROR_INPUT,
            "cascadic: improve=cg is nonlinear, and has no symmetric form");
    REQUIRE(pass->cycle.cycle == CYCLE_V || pass->use >= USE_GUESS, CAIRN_ERROR_INPUT,
            "cascadic: the key 'cycle' needs use=guess or use=symmetric");
    Hierarchy *hierarchy = NULL;
    TRY(build_levels(setup, pass, &hierarchy, error));
    TRY(cycle_create(hierarchy, preconditioner, error));
    if (pass->use == USE_SYMMETRIC) {
        return CAIRN_OK;
    }
    Operator cascade;
    TRY(cascade_create(hierarchy, pass->improve, &cascade, error));
    TRY(employ(setup, pass->use, &cascade, preconditioner, error));
    if (pass->use != USE_GUESS) {
        preconditioner->linear &= pass->improve == IMPROVE_BY_SWEEPS;
        return CAIRN_OK;
    }
    for (int depth = 0; depth < hierarchy->count; depth++) {
        hierarchy->levels[depth].sweeps = 1;
    }
    return followed ? follow_with(setup, pass, preconditioner, error) : CAIRN_OK;
}

static Status create_fmg(const Setup *setup, void *settings, Preconditioner *preconditioner,
                         Error *error) {
    PassSettings *const pass = settings;
    Hierarchy *hierarchy = NULL;
    Operator cascade;
    if (pass->cycles == SETTING_AUTO) {
        pass->cycles = pass->use == USE_SOLVER ? 2 : 1;
    }
    TRY(build_levels(setup, pass, &hierarchy, error));
    TRY(cycle_create(hierarchy, preconditioner, error));
    TRY(cascade_create_with_cycles(hierarchy, &preconditioner->inverse, pass->cycles, &cascade,
                                   error));
    return employ(setup, pass->use, &cascade, preconditioner, error);
}

const Method method_cascadic = {
    .name = "cascadic",
    .summary = "one-way multigrid: smooths on each geometric level, from the coarsest up",
    .keys = (const SettingGroup[]){{cascadic_keys, 0},
                                   {cycle_keys, FIELD(cycle)},
                                   {geometric_keys, FIELD(geometric)},
                                   {0}},
    .settings_size = sizeof(PassSettings),
    .create = create_cascadic,
};

const Method method_fmg = {
    .name = "fmg",
    .summary = "full multigrid: a cycle on each geometric level, from the coarsest up",
    .keys =
        (const SettingGroup[]){
            {fmg_keys, 0}, {cycle_keys, FIELD(cycle)}, {geometric_keys, FIELD(geometric)}, {0}},
    .settings_size = sizeof(PassSettings),
    .create = create_fmg,
};
