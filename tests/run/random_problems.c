#include "run/random_problems.h"

#include "core/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEFT = 10 };

int trial_count(int quick) {
    const char *const wanted = getenv("CAIRN_TEST_TRIALS");
#ifdef __SANITIZE_ADDRESS__
    quick /= 12;
#endif
    return wanted != NULL ? (int)strtol(wanted, NULL, 10) : quick;
}

Trial draw_trial(Random *random) {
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
    Text layer = {.pool = pool};
    const double length = disguise.length;
    const double area = length * length;
    assert_ok(
        text_append(&layer, error, "*(x<%.17g?%.17g:1)", 0.3 * length, MAX(1, trial->conductor)));
    assert_ok(text_append(&words, error, "space=%s refine=%d rho=%.17g source=%.17g ", trial->space,
                          trial->refine, disguise.coefficient * trial->rho / area,
                          disguise.source / area));
    assert_ok(text_append(&words, error, "dirichlet=%d=%.17g*(2+y/%.17g)", LEFT,
                          trial->lift * disguise.source / disguise.coefficient, length));
    for (int region = 0; region < REGIONS; region++) {
        const double kappa = disguise.coefficient * trial->kappa[region];
        assert_ok(text_append(&words, error, " kappa=%d=[", region + 1));
        for (int axis = 0; axis < trial->shape.dim; axis++) {
            assert_ok(text_append(
                &words, error, "%.17g%s%c", region + axis == 0 ? trial->stretch * kappa : kappa,
                trial->conductor != 0 ? layer.chars : "", axis + 1 < trial->shape.dim ? ',' : ']'));
        }
    }
    return words.chars;
}

Posed pose(Pool *pool, const Trial *trial, Disguise disguise, Error *error) {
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
