/* Seeded random meshes, spaces, coefficients and methods, through the public API. */
#include "support/task_calls.h"

#include "core/random.h"
#include "core/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
enum { TRIALS = 25 };
#else
enum { TRIALS = 300 };
#endif

enum { REGIONS = 3, LEFT = 10, METHODS_TRIED = 3 };

static const char *const methods[] = {"auto",
                                      "jacobi",
                                      "sgs",
                                      "boomeramg",
                                      "boomeramg:relax=l1-sgs,aggressive=1",
                                      "lu",
                                      "gmg:coarse-size=8",
                                      "gmg:cycle=w,smoother=chebyshev,coarse-size=8",
                                      "gmg:cycle=f,coarse-size=8",
                                      "gmg:smoother=jacobi,growth=2,coarse-size=8",
                                      "gmg:operators=assembled,smoother=sgs,coarse-size=8",
                                      "bpx:coarse-size=8",
                                      "cascadic:coarse-size=8",
                                      "cascadic:use=symmetric,coarse-size=8",
                                      "fmg:coarse-size=8",
                                      "amg:coarse-size=8",
                                      "amg:aggressive=1,cycle=w,shuffle=3,coarse-size=8",
                                      "agglom:coarse-size=8",
                                      "agglom-sa:coarse-size=8",
                                      "spectral:size=12,coarse-size=8"};

/* A box whose vertices are shaken, with random regions and the facets at x = 0 tagged. */
typedef struct {
    int dim;
    bool has_simplices;
    int side; /* in cells */
    uint64_t seed;
} Shape;

/* -div(kappa grad u) + rho u = f with u = 0 on the left, on that box. */
typedef struct {
    Shape shape;
    const char *space;
    int refine;
    double kappa[REGIONS];
    double stretch; /* of kappa along x in the first region */
    double rho;
} Trial;

/* A change that must leave the answer as it is, but for a known factor. */
typedef struct {
    uint64_t numbering; /* 0 keeps the order */
    double length;
    double coefficient;
    double source;
} Disguise;

#define PICK(random, items) ((items)[random_index(random, COUNT_OF(items))])

static Trial draw_trial(Random *random) {
    static const char *const on_simplices[] = {"p1", "p1", "p2", "cr", "dg0", "dg1", "dg2"};
    const int dim = 2 + random_index(random, 2);
    Trial trial = {.shape = {dim, random_index(random, 4) > 0,
                             2 + random_index(random, dim == 2 ? 5 : 1), random_bits(random)}};
    trial.space = trial.shape.has_simplices ? PICK(random, on_simplices) : "q1";
    trial.refine = random_index(random, dim == 3 && strcmp(trial.space, "dg2") == 0 ? 1 : 5 - dim);
    const double decades = random_real(random, 0, 3);
    for (int region = 0; region < REGIONS; region++) {
        trial.kappa[region] = pow(10, random_real(random, -decades, decades));
    }
    trial.stretch = random_index(random, 3) == 0 ? random_real(random, 1, 20) : 1;
    trial.rho = random_index(random, 2) * pow(10, random_real(random, -3, 3));
    return trial;
}

static int32_t *draw_order(Pool *pool, int count, uint64_t seed, Error *error) {
    int32_t *const order = NEW_ARRAY(int32_t, count);
    Random random = {seed};
    for (int i = 0; i < count; i++) {
        const int other = seed != 0 ? random_index(&random, i + 1) : i;
        order[i] = order[other];
        order[other] = i;
    }
    return order;
}

/* The corners of each cell of a cube, a bit for each axis; those at x = 0 come first. */
static const int triangles[][8] = {{0, 2, 3}, {0, 1, 3}};
static const int quadrilaterals[][8] = {{0, 2, 3, 1}};
static const int tetrahedra[][8] = {{0, 2, 6, 7}, {0, 4, 6, 7}, {0, 2, 3, 7},
                                    {0, 4, 5, 7}, {0, 1, 3, 7}, {0, 1, 5, 7}};
static const int hexahedra[][8] = {{0, 2, 6, 4, 1, 3, 7, 5}};

static CairnMeshArrays build_mesh(Pool *pool, Shape shape, Disguise disguise, Error *error) {
    const int dim = shape.dim;
    const int row = shape.side + 1;
    const int(*const pattern)[8] = dim == 2 ? (shape.has_simplices ? triangles : quadrilaterals)
                                            : (shape.has_simplices ? tetrahedra : hexahedra);
    const int in_cube = !shape.has_simplices ? 1 : dim == 2 ? 2 : 6;
    const int corners = shape.has_simplices ? dim + 1 : 1 << dim;
    const int facet_corners = shape.has_simplices ? dim : corners / 2;
    const int vertex_count = row * row * (dim == 3 ? row : 1);
    const int cell_count = in_cube * shape.side * shape.side * (dim == 3 ? shape.side : 1);
    const int32_t *const vertex_place = draw_order(pool, vertex_count, disguise.numbering, error);
    const int32_t *const cell_place = draw_order(pool, cell_count, disguise.numbering, error);
    double *const coordinates = NEW_ARRAY(double, dim *vertex_count);
    int32_t *const cells = NEW_ARRAY(int32_t, corners * cell_count);
    int32_t *const facets = NEW_ARRAY(int32_t, facet_corners * cell_count);
    int *const tags = NEW_ARRAY(int, cell_count);
    int *const facet_tags = NEW_ARRAY(int, cell_count);
    Random random = {shape.seed};
    for (int vertex = 0; vertex < vertex_count; vertex++) {
        for (int axis = 0, rest = vertex; axis < dim; axis++, rest /= row) {
            coordinates[dim * vertex_place[vertex] + axis] =
                disguise.length * (rest % row + random_real(&random, -0.15, 0.15)) / shape.side;
        }
    }
    int facet_count = 0;
    for (int cell = 0; cell < cell_count; cell++) {
        const int cube = cell / in_cube;
        const int *const bits = pattern[cell % in_cube];
        const int first = cube % shape.side + row * (cube / shape.side % shape.side) +
                          row * row * (cube / shape.side / shape.side);
        int32_t *const own = cells + corners * cell_place[cell];
        for (int k = 0; k < corners; k++) {
            own[k] = vertex_place[first + (bits[k] & 1) + row * (bits[k] >> 1 & 1) +
                                  row * row * (bits[k] >> 2)];
        }
        tags[cell_place[cell]] = cell < REGIONS ? 1 + cell : 1 + random_index(&random, REGIONS);
        if (cube % shape.side == 0 && bits[facet_corners - 1] % 2 == 0) {
            memcpy(facets + facet_corners * facet_count, own, facet_corners * sizeof *own);
            facet_tags[facet_count++] = LEFT;
        }
    }
    return (CairnMeshArrays){dim,   vertex_count, coordinates, corners, cell_count,
                             cells, tags,         facet_count, facets,  facet_tags};
}

static const char *describe(Pool *pool, const Trial *trial, Disguise disguise, Error *error) {
    Text words = {.pool = pool};
    const double kappa = disguise.coefficient * trial->kappa[0];
    const double area = disguise.length * disguise.length;
    assert_ok(text_append(
        &words, error,
        "space=%s refine=%d dirichlet=%d=0 rho=%.17g source=%.17g rtol=1e-10 kappa=1=[%.17g,%.17g",
        trial->space, trial->refine, LEFT, disguise.coefficient * trial->rho / area,
        disguise.source / area, trial->stretch * kappa, kappa));
    assert_ok(trial->shape.dim == 3 ? text_append(&words, error, ",%.17g]", kappa)
                                    : text_append(&words, error, "]"));
    for (int region = 1; region < REGIONS; region++) {
        assert_ok(text_append(&words, error, " kappa=%d=%.17g", region + 1,
                              disguise.coefficient * trial->kappa[region]));
    }
    return words.chars;
}

typedef struct {
    const char *words;
    CairnOptions *options;
    CairnProblem *problem;
    Index size;
    double *direct; /* CHOLMOD's solution */
    double energy;
} Posed;

static Posed pose(Pool *pool, const Trial *trial, Disguise disguise, Error *error) {
    const CairnMeshArrays mesh = build_mesh(pool, trial->shape, disguise, error);
    Posed posed = {.words = describe(pool, trial, disguise, error)};
    posed.options = options_from(pool, cairn_solve_options, posed.words);
    assert_ok(cairn_options_set(posed.options, "pc", "cholmod", error));
    assert_ok(cairn_problem_from_mesh(&mesh, posed.options, &posed.problem, error));
    posed.size = cairn_problem_matrix(own_problem(pool, posed.problem)).rows;
    posed.direct = NEW_ARRAY(double, posed.size);
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_solve(posed.problem, posed.options, posed.direct, records, error));
    assert_true(cairn_record_solved(cairn_records_at(records, 0)));
    posed.energy = cairn_record_real(cairn_records_at(records, 0), "energy");
    return posed;
}

static double dot(Index size, const double *a, const double *b) {
    double sum = 0;
    for (Index i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static void check_symmetry(Pool *pool, const Posed *posed, CairnSolver *solver, Random *random,
                           Error *error) {
    const Index size = posed->size;
    double *const u = NEW_ARRAY(double, 4 * size);
    double *const v = u + size;
    double *const bu = u + 2 * size;
    double *const bv = u + 3 * size;
    for (Index i = 0; i < 2 * size; i++) {
        u[i] = random_real(random, -1, 1);
    }
    cairn_solver_apply(solver, u, bu);
    cairn_solver_apply(solver, v, bv);
    const double scale = sqrt(dot(size, u, bu)) * sqrt(dot(size, v, bv));
    if (!(fabs(dot(size, u, bv) - dot(size, v, bu)) <= 1e-7 * scale)) {
        fail_msg("%s is not symmetric and positive on %s", cairn_options_get(posed->options, "pc"),
                 posed->words);
    }
}

static void release_solver(void *solver) {
    cairn_solver_destroy(&(CairnSolver *){solver});
}

/* Returns whether the method solved the problem. */
static bool check_method(const Posed *posed, const char *method, Random *random, Error *error) {
    SCRATCH_POOL(scratch);
    Pool *const pool = &scratch;
    CairnSolver *solver = NULL;
    assert_ok(cairn_options_set(posed->options, "pc", method, error));
    const Status status = cairn_solver_create(posed->problem, posed->options, &solver, error);
    if (status == CAIRN_ERROR_INAPPLICABLE) {
        return false;
    }
    assert_ok(status);
    assert_ok(pool_defer(pool, release_solver, solver, error));
    double *const x = NEW_ARRAY(double, posed->size);
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_solver_solve(solver, NULL, x, records, error));
    if (!cairn_record_solved(cairn_records_at(records, 0))) {
        return false;
    }
    if (cairn_solver_is_symmetric(solver) && cairn_solver_is_linear(solver)) {
        check_symmetry(pool, posed, solver, random, error);
    }
    for (Index i = 0; i < posed->size; i++) {
        x[i] -= posed->direct[i];
    }
    const double distance =
        sqrt(dot(posed->size, x, x) / dot(posed->size, posed->direct, posed->direct));
    if (!(distance <= 1e-6)) {
        fail_msg("%s is %g from CHOLMOD on %s", method, distance, posed->words);
    }
    return true;
}

TEST(what_converges_agrees_with_cholmod_however_it_is_numbered_and_scaled) {
    int solved = 0;
    for (uint64_t seed = 1; seed <= TRIALS; seed++) {
        SCRATCH_POOL(scratch);
        Random random = {seed};
        const Trial trial = draw_trial(&random);
        const Disguise disguise = {seed, pow(10, random_real(&random, -6, 6)),
                                   pow(10, random_real(&random, -20, 20)),
                                   pow(10, random_real(&random, -20, 20))};
        const Posed plain = pose(&scratch, &trial, (Disguise){0, 1, 1, 1}, error);
        const Posed disguised = pose(&scratch, &trial, disguise, error);
        const double factor = pow(disguise.length, trial.shape.dim - 2) * disguise.source *
                              disguise.source / disguise.coefficient;
        if (!(fabs(disguised.energy / factor - plain.energy) <= 1e-6 * plain.energy)) {
            fail_msg("seed %d: %.12g becomes %.12g on %s", (int)seed, plain.energy,
                     disguised.energy / factor, plain.words);
        }
        for (int i = 0; i < METHODS_TRIED; i++) {
            const char *const method = PICK(&random, methods);
            solved += check_method(&plain, method, &random, error);
            solved += check_method(&disguised, method, &random, error);
        }
    }
    /* The rest are mostly geometric methods on a mesh without levels. */
    assert_in_range(solved, 2 * TRIALS * METHODS_TRIED * 3 / 4, 2 * TRIALS * METHODS_TRIED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_converges_agrees_with_cholmod_however_it_is_numbered_and_scaled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
