#include "run/own/own_method.h"

#include "core/random.h"
#include "core/timer.h"
#include "linalg/vector.h"
#include "run/options/option_set.h"
#include "run/own/own_levels.h"
#include "run/own/own_operator.h"
#include "system/bare/plain_form.h"

#include <math.h>

Status own_method_check(const CairnMethod *own, Error *error) {
    const CairnPreconditioner *const parts[] = {own->preconditioner, own->smoother,
                                                own->post_smoother};
    bool is_complete = own->name != NULL;
    for (int k = 0; k < COUNT_OF(parts); k++) {
        is_complete &= parts[k] == NULL || parts[k]->apply != NULL;
    }
    REQUIRE(is_complete, CAIRN_ERROR_INPUT,
            "a preconditioner needs a name and a function that applies it");
    REQUIRE((own->preconditioner != NULL) != (own->coarsen != NULL || own->smoother != NULL),
            CAIRN_ERROR_INPUT,
            "%s: a method has a whole preconditioner, or else a coarsening, a smoother or both",
            own->name);
    REQUIRE(own->smoother != NULL || own->post_smoother == NULL, CAIRN_ERROR_INPUT,
            "%s: a post-smoother needs a smoother", own->name);
    return CAIRN_OK;
}

Status cairn_options_set_methods(CairnOptions *options, const CairnMethod *methods, int count,
                                 bool alone, Error *error) {
    for (int k = 0; k < count; k++) {
        TRY(own_method_check(&methods[k], error));
    }
    Attachments attachments = options_attachments(options);
    attachments.methods = methods;
    attachments.method_count = MAX(0, count);
    attachments.methods_stand_alone = alone && count > 0;
    options_attach(options, attachments);
    return CAIRN_OK;
}

typedef struct {
    Operator inverse;
    const PlainForm *form;
    double *residual; /* in the given rows' scale */
} Rescaled;

static void apply_on_plain_form(void *state, const double *r, double *z) {
    const Rescaled *const rescaled = state;
    for (Index i = 0; i < rescaled->inverse.size; i++) {
        rescaled->residual[i] = r[i] / rescaled->form->factor[i];
    }
    operator_apply(&rescaled->inverse, rescaled->residual, z);
}

static Status create_whole(const Setup *setup, const System *given, const CairnMethod *own,
                           Preconditioner *made, Error *error) {
    made->symmetric = given->plain == NULL || given->symmetric;
    made->linear = made->sends_uncounted = true;
    Rescaled *rescaled = NULL;
    ALLOCATE(setup->pool, rescaled, 1);
    ALLOCATE(setup->pool, rescaled->residual, given->plain != NULL ? given->matrix.rows : 0);
    TRY(team_check(system_team(given), error));
    TRY(own_operator_create(setup->pool, own->preconditioner, own->name, &given->matrix,
                            &made->inverse, error));
    if (given->plain != NULL) {
        rescaled->inverse = made->inverse;
        rescaled->form = given->plain;
        made->inverse.state = rescaled;
        made->inverse.apply = apply_on_plain_form;
    }
    return preconditioner_share(setup, made, error);
}

static Status create_cycle(Setup setup, const CairnMethod *own, Preconditioner *made,
                           Error *error) {
    REQUIRE(setup.system->border == NULL, CAIRN_ERROR_INAPPLICABLE,
            "one's own coarsening or smoother runs on one rank only");
    const char *const spec = own->pc != NULL ? own->pc : "auto";
    if (own->smoother != NULL) {
        SmootherMaker *maker = NULL;
        ALLOCATE(setup.pool, maker, 1);
        *maker = (SmootherMaker){own, own_smoother_create};
        setup.smoother = maker;
    }
    TRY(own->coarsen != NULL && setup.previous == NULL
            ? own_levels_create(&setup, own, spec, made, error)
            : preconditioner_create(&setup, spec, made, error));
    REQUIRE(made->hierarchy != NULL, CAIRN_ERROR_INPUT, "%s has no smoother to replace",
            made->name);
    made->stronger = made->rescue = NULL;
    return CAIRN_OK;
}

/* From B u, B v and B (u + v) for seeded vectors. */
static Status try_traits(const System *system, Preconditioner *made, Error *error) {
    const double tolerance = 1e-9;
    SCRATCH_POOL(scratch);
    const Operator *const inverse = &made->inverse;
    const Index size = inverse->size;
    double *given[3];
    double *image[3];
    for (int k = 0; k < 3; k++) {
        ALLOCATE(&scratch, given[k], size);
        ALLOCATE(&scratch, image[k], size);
    }
    Random random = {1 + (uint64_t)system_share(system).first};
    for (Index i = 0; i < size; i++) {
        given[0][i] = random_real(&random, -1, 1);
        given[1][i] = random_real(&random, -1, 1);
        given[2][i] = given[0][i] + given[1][i];
    }
    TRY(team_check(system_team(system), error));
    double length = 0;
    for (int k = 0; k < 3; k++) {
        operator_apply(inverse, given[k], image[k]);
        length += sqrt(operator_dot(inverse, image[k], image[k]));
    }
    /* A product with a random vector is about as large as the other one is long. */
    const double skew =
        operator_dot(inverse, given[0], image[1]) - operator_dot(inverse, given[1], image[0]);
    vector_combine(size, -1, image[0], 1, image[2]);
    made->linear = sqrt(operator_add_square(inverse, -1, image[1], image[2])) <= tolerance * length;
    made->symmetric = fabs(skew) <= tolerance * length;
    return CAIRN_OK;
}

static Status find_traits(const System *system, const CairnMethod *own, Preconditioner *made,
                          Error *error) {
    const CairnPreconditioner *const part =
        own->preconditioner != NULL ? own->preconditioner : own->smoother;
    if (part == NULL) {
        return CAIRN_OK;
    }
    if (own->trusts_flags) {
        made->symmetric &= part->is_symmetric;
        made->linear &= part->is_linear;
        return CAIRN_OK;
    }
    const double start = timer_now();
    TRY(try_traits(system, made, error));
    made->uncounted_seconds += timer_now() - start;
    return CAIRN_OK;
}

Status own_method_create(const Setup *setup, const System *given, const CairnMethod *own,
                         Preconditioner *preconditioner, Error *error) {
    *preconditioner = (Preconditioner){.level_count = 1, .levels = {system_size(setup->system)}};
    const Status status = own->preconditioner != NULL
                              ? create_whole(setup, given, own, preconditioner, error)
                              : create_cycle(*setup, own, preconditioner, error);
    preconditioner->name = preconditioner->settings = own->name;
    TRY(status);
    return find_traits(setup->system, own, preconditioner, error);
}
