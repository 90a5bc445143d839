#include "multilevel/shuffled.h"

#include "core/random.h"
#include "core/threads.h"

typedef struct {
    Smoother inner;
    Index size;
    Index *origin; /* of each shuffled unknown */
    double *b;
    double *x;
    double *r;
} Shuffle;

static void gather(const Shuffle *shuffle, const double *original, double *shuffled) {
    PARALLEL_FOR (i, shuffle->size) {
        shuffled[i] = original[shuffle->origin[i]];
    }
}

static void scatter(const Shuffle *shuffle, const double *shuffled, double *original) {
    PARALLEL_FOR (i, shuffle->size) {
        original[shuffle->origin[i]] = shuffled[i];
    }
}

static void before(void *state, int sweeps, const double *b, double *x, double *r) {
    const Shuffle *const shuffle = state;
    gather(shuffle, b, shuffle->b);
    shuffle->inner.before(shuffle->inner.state, sweeps, shuffle->b, shuffle->x, shuffle->r);
    scatter(shuffle, shuffle->x, x);
    scatter(shuffle, shuffle->r, r);
}

static void after(void *state, int sweeps, const double *b, double *x, double *r) {
    const Shuffle *const shuffle = state;
    gather(shuffle, b, shuffle->b);
    gather(shuffle, x, shuffle->x);
    shuffle->inner.after(shuffle->inner.state, sweeps, shuffle->b, shuffle->x, r);
    scatter(shuffle, shuffle->x, x);
}

static void multiply(void *state, const double *x, double *y) {
    const Shuffle *const shuffle = state;
    gather(shuffle, x, shuffle->x);
    operator_apply(&shuffle->inner.product, shuffle->x, shuffle->r);
    scatter(shuffle, shuffle->r, y);
}

/* Fisher and Yates's shuffle, of whole blocks. */
static void draw_order(Random random, Index size, int block_size, Index *origin) {
    for (Index first = 0; first < size; first += block_size) {
        const Index other = random_index(&random, first / block_size + 1) * block_size;
        for (int i = 0; i < block_size; i++) {
            origin[first + i] = other < first ? origin[other + i] : NO_INDEX;
            origin[other + i] = first + i;
        }
    }
}

Status smoother_create_shuffled(Pool *pool, const System *system, SmootherRule rule, int seed,
                                Smoother *smoother, Error *error) {
    if (seed == 0) {
        return smoother_create(pool, system, rule, smoother, error);
    }
    REQUIRE(system->border == NULL, CAIRN_ERROR_INAPPLICABLE, "shuffle needs a single rank");
    const Index size = system->matrix.rows;
    Shuffle *shuffle = NULL;
    ALLOCATE_ZEROED(pool, shuffle, 1);
    shuffle->size = size;
    ALLOCATE(pool, shuffle->origin, size);
    ALLOCATE(pool, shuffle->b, size);
    ALLOCATE(pool, shuffle->x, size);
    ALLOCATE(pool, shuffle->r, size);
    draw_order((Random){(uint64_t)seed}, size, system->block_size, shuffle->origin);

    SCRATCH_POOL(scratch);
    System shuffled = {.symmetric = system->symmetric, .block_size = system->block_size};
    TRY(csr_reorder(&scratch, &system->matrix, shuffle->origin, &shuffled.matrix, error));
    TRY(smoother_create(pool, &shuffled, rule, &shuffle->inner, error));
    *smoother = shuffle->inner;
    smoother->state = shuffle;
    smoother->before = before;
    smoother->after = after;
    smoother->product = (Operator){.size = size, .state = shuffle, .apply = multiply};
    return CAIRN_OK;
}
