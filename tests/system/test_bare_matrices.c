/* Matrices as people have them, through the real command, on one rank and on three. Each is made
 * from a known solution. */
#include "support/command.h"

#include "core/random.h"
#include "core/text.h"
#include "support/stored_arrays.h"

#include <math.h>
#include <string.h>

enum { SIDE = 36, POINTS = SIDE * SIDE };

typedef enum { NO_FLUX, PENALTY, IDENTITY_ROWS, GHOST_POINTS } Walls;

/* Finite volumes on a square. */
typedef struct {
    const char *name;
    Walls walls;
    double sign;       /* of the inner rows; 0 means 1 */
    double decades;    /* over which each row is rescaled */
    double island;     /* if not 0, the conductivity of the middle */
    double swirl;      /* a wind that no scaling removes */
    bool conservative; /* its columns then sum to zero, and not its rows */
    double shift;      /* of the diagonal */
    bool in_six_digits;
    bool in_float;
    bool has_empty_row;
    bool has_multiplier;
    double tolerance; /* 0 means 1e-5 */
} Kind;

static double exact_at(int i) {
    const int y = i / SIDE;
    return cos(M_PI * (i % SIDE + 0.5) / SIDE) * (2 + sin(3.0 * y / SIDE));
}

static double conductivity(const Kind *kind, int x, int y) {
    const bool inside = 4 * MIN(x, y) >= SIDE && 4 * MAX(x, y) < 3 * SIDE;
    return (inside && kind->island != 0 ? kind->island : 1) * (1.5 + sin(x + 2.0 * y));
}

static double wind_from(const Kind *kind, int x, int y, int to_x, int to_y) {
    const double middle = (SIDE - 1) / 2.0;
    return kind->swirl * fmax(0, (y - middle) * (to_x - x) - (x - middle) * (to_y - y)) / SIDE;
}

/* The diagonal comes first. Returns the count. */
static int make_row(const Kind *kind, int i, int *columns, double *values) {
    static const int moves[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    const int x = i % SIDE;
    const int y = i / SIDE;
    const bool on_wall = MIN(x, y) == 0 || MAX(x, y) == SIDE - 1;
    const double share = kind->walls == GHOST_POINTS && on_wall ? 2 : 1;
    const double scale = share * (kind->sign != 0 ? kind->sign : 1);
    int count = 1;
    columns[0] = i;
    values[0] = kind->shift;
    for (int move = 0; move < 4; move++) {
        const int to_x = x + moves[move][0];
        const int to_y = y + moves[move][1];
        if (MIN(to_x, to_y) >= 0 && MAX(to_x, to_y) < SIDE) {
            const double link =
                2 / (1 / conductivity(kind, x, y) + 1 / conductivity(kind, to_x, to_y));
            const double inflow = wind_from(kind, to_x, to_y, x, y);
            columns[count] = to_x + SIDE * to_y;
            values[count++] = -scale * (link + inflow);
            values[0] +=
                scale * (link + (kind->conservative ? wind_from(kind, x, y, to_x, to_y) : inflow));
        }
    }
    if (on_wall && (kind->walls == PENALTY || kind->walls == IDENTITY_ROWS)) {
        values[0] = kind->walls == PENALTY ? 1e30 : 1;
        return kind->walls == PENALTY ? count : 1;
    }
    return count;
}

static bool is_singular(const Kind *kind) {
    return (kind->walls == NO_FLUX || kind->walls == GHOST_POINTS) && kind->shift == 0 &&
           !kind->has_multiplier;
}

/* Writes the files, and returns the options that name them. */
static const char *write_system(Pool *pool, const Kind *kind, double extra_load, Error *error) {
    const int size = POINTS + kind->has_empty_row + kind->has_multiplier;
    Text entries = {.pool = pool};
    Text rhs = {.pool = pool};
    Random random = {5};
    int total = 0;
    assert_ok(text_append(&rhs, error, "%%%%MatrixMarket matrix array real general\n%d 1\n", size));
    for (int i = 0; i < POINTS; i++) {
        int columns[5];
        double values[5];
        const int count = make_row(kind, i, columns, values);
        const double factor = pow(10, random_real(&random, -kind->decades, kind->decades));
        double load = extra_load;
        for (int k = 0; k < count; k++, total++) {
            const double value = factor * values[k];
            load += values[k] * exact_at(columns[k]);
            assert_ok(text_append(&entries, error, "%d %d %.*g\n", i + 1, columns[k] + 1,
                                  kind->in_six_digits ? 6 : 17,
                                  kind->in_float ? (double)(float)value : value));
        }
        if (kind->has_multiplier) {
            assert_ok(text_append(&entries, error, "%d %d 1\n%d %d 1\n", i + 1, size, size, i + 1));
            total += 2;
        }
        assert_ok(text_append(&rhs, error, "%.17g\n", factor * load));
    }
    assert_ok(text_append(&rhs, error, "%s", size > POINTS ? "0\n" : ""));
    Text matrix = {.pool = pool};
    Text options = {.pool = pool};
    assert_ok(text_append(&matrix, error,
                          "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n%s", size,
                          size, total, entries.chars));
    assert_ok(text_append(&options, error, "--matrix %s --rhs %s",
                          temporary_file(pool, "A.mtx", matrix.chars, matrix.length),
                          temporary_file(pool, "b.mtx", rhs.chars, rhs.length)));
    return options.chars;
}

static void assert_exact(Pool *pool, const Kind *kind, const char *path, Error *error) {
    double *x = NULL;
    Index rows = 0;
    Index columns = 0;
    assert_ok(read_vectors(pool, path, POINTS, &x, &rows, &columns, error));
    const double level = is_singular(kind) ? x[0] - exact_at(0) : 0;
    for (int i = 0; i < POINTS; i++) {
        if (!(fabs(x[i] - level - exact_at(i)) <= (kind->tolerance > 0 ? kind->tolerance : 1e-5))) {
            fail_msg("%s: unknown %d is %.8g, not %.8g", kind->name, i, x[i] - level, exact_at(i));
        }
    }
    assert_true(!kind->has_empty_row || x[POINTS] == 0);
}

static const Kind for_multigrid[] = {
    {"penalty", PENALTY, .island = 1e6},
    {"negative", IDENTITY_ROWS, .sign = -1},
    {"tiny beside identity rows", IDENTITY_ROWS, .sign = 1e-20},
    {"rescaled", IDENTITY_ROWS, .decades = 5, .island = 1e4},
    {"rescaled and rounded", IDENTITY_ROWS, .decades = 2, .in_six_digits = true, .tolerance = 1e-2},
    {"rescaled wind", IDENTITY_ROWS, .decades = 4, .swirl = 1},
    {"penalised wind", PENALTY, .swirl = 1},
    {"ghost points", GHOST_POINTS, .sign = -1},
    {"floating wind", NO_FLUX, .swirl = 1},
    {"conservative wind", NO_FLUX, .swirl = 1, .conservative = true},
    {"six digits", NO_FLUX, .in_six_digits = true, .tolerance = 1e-2},
    {"six digits with ghost points", GHOST_POINTS, .in_six_digits = true, .tolerance = 1e-2},
    {"floats", NO_FLUX, .in_float = true, .island = 100, .tolerance = 1e-2},
    {"an empty row", NO_FLUX, .has_empty_row = true},
};

static const Kind indefinite[] = {
    {"Helmholtz", IDENTITY_ROWS, .shift = -0.3},
    {"a mean-value constraint", NO_FLUX, .has_multiplier = true},
};

static void check_kind(Pool *pool, const Kind *kind, int ranks, const char *method, Error *error) {
    const char *const out = temporary_path(pool, "x.mtx");
    const char *const files = write_system(pool, kind, 0, error);
    const CommandResult result =
        run_on_ranks(pool, ranks, "solve %s --out %s --format json", files, out);
    if (result.exit_status != 0 || strcmp(text_in(result.records, 0, "pc"), method) != 0 ||
        number_in(result.records, 0, "iterations") > 35) {
        fail_msg("%s on %d: %s%s", kind->name, ranks, result.out, result.err);
    }
    assert_exact(pool, kind, out, error);
}

TEST(each_kind_solves_by_default_in_few_iterations) {
    for (int k = 0; k < COUNT_OF(for_multigrid); k++) {
        check_kind(pool, &for_multigrid[k], 1, "amg", error);
        check_kind(pool, &for_multigrid[k], 3, "amg", error);
    }
}

TEST(an_indefinite_matrix_goes_to_lu_or_gets_that_advice) {
    for (int k = 0; k < COUNT_OF(indefinite); k++) {
        check_kind(pool, &indefinite[k], 1, "lu", error);
        check_kind(pool, &indefinite[k], 3, "lu", error);
        const char *const files = write_system(pool, &indefinite[k], 0, error);
        const json_t *const ranking = cairn_records(pool, "compare %s --repeat 1", files);
        bool has_lu = false;
        for (size_t i = 0; i < json_array_size(ranking); i++) {
            has_lu |= strcmp(text_in(ranking, i, "pc"), "lu") == 0 &&
                      strcmp(text_in(ranking, i, "status"), "converged") == 0;
        }
        assert_true(has_lu);
        static const char *const others[] = {"amg", "cholmod", "jacobi"};
        for (int i = 0; i < COUNT_OF(others); i++) {
            const CommandResult result = run_cairn(pool, "solve %s --pc %s", files, others[i]);
            assert_int_not_equal(result.exit_status, 0);
            assert_true(strstr(result.out, "--pc lu") || strstr(result.err, "--pc lu"));
        }
    }
}

TEST(an_unbalanced_load_is_named_at_any_precision) {
    for (int k = 0; k < COUNT_OF(for_multigrid); k++) {
        if (is_singular(&for_multigrid[k])) {
            assert_refused(pool, "the net load is", "solve %s",
                           write_system(pool, &for_multigrid[k], 0.01, error));
        }
    }
    static const char empty[] = "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 3\n";
    assert_refused(pool, "row 2 is empty", "solve --matrix %s",
                   temporary_file(pool, "A.mtx", empty, strlen(empty)));
}

TEST(a_small_reaction_term_is_not_taken_for_rounding) {
    const Kind kind = {"reaction", NO_FLUX, .shift = 2e-5, .in_six_digits = true};
    const json_t *const records =
        cairn_records(pool, "solve %s", write_system(pool, &kind, 0.01, error));
    /* The mean of x is the load over the reaction. */
    assert_close(number_in(records, 0, "energy"), POINTS * 0.01 * 0.01 / kind.shift, 0.2);
}

TEST(rounding_that_swamps_the_soft_rows_is_undone) {
    const Kind kind = {"contrast", NO_FLUX, .island = 1e8, .in_six_digits = true,
                       .tolerance = 1e-3};
    const char *const out = temporary_path(pool, "x.mtx");
    const json_t *const records =
        cairn_records(pool, "solve %s --out %s", write_system(pool, &kind, 0, error), out);
    assert_string_equal(text_in(records, 0, "status"), "limited");
    assert_non_null(strstr(text_in(records, 0, "reason"), "digits"));
    assert_exact(pool, &kind, out, error);
}

TEST(a_conductor_on_a_dirichlet_side_hides_no_error) {
    static const char *const methods[] = {"gmg", "amg", "jacobi", "boomeramg"};
    for (int i = 0; i < COUNT_OF(methods); i++) {
        const CommandResult result = run_on_ranks(
            pool, 1 + i % 2,
            "solve --box 64,64 --kappa 'x<1/64?6e7:1e-6' --dirichlet xmin=1 --dirichlet xmax=0 "
            "--source 0 --exact 'min(1,(1-x)*64/63)' --pc %s --format json",
            methods[i]);
        assert_int_equal(result.exit_status, 0);
        assert_between(number_in(result.records, 0, "l2_error"), 0, 1e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_solves_by_default_in_few_iterations),
        cmocka_unit_test(an_indefinite_matrix_goes_to_lu_or_gets_that_advice),
        cmocka_unit_test(an_unbalanced_load_is_named_at_any_precision),
        cmocka_unit_test(a_small_reaction_term_is_not_taken_for_rounding),
        cmocka_unit_test(rounding_that_swamps_the_soft_rows_is_undone),
        cmocka_unit_test(a_conductor_on_a_dirichlet_side_hides_no_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
