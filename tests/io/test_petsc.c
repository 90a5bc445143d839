/* PETSc's binary files. petsc4py 3.18 wrote the samples; system.petsc holds A, b = A x and x. */
#include "io/files.h"

#include "io/matrix_file.h"
#include "support/command.h"

#include <math.h>
#include <string.h>

static const double entries[4][4] = {
    {4, -1, 0, -0.5}, {-2, 5, -1, 0}, {0, -1.25, 6, -1}, {0, 0, -3, 7}};
static const double load[] = {0, 5, 11.5, 19};

TEST(what_petsc_wrote_is_read_exactly) {
    const char *const names[] = {"dense.petsc", "system.petsc"};
    MatrixFile file;
    for (int n = 0; n < COUNT_OF(names); n++) {
        assert_ok(matrix_file_read(pool, sample_path(pool, names[n]), &file, error));
        assert_int_equal(csr_entries(&file.matrix), 11);
        assert_null(file.doubt);
        for (int k = 0; k < 16; k++) {
            assert_close(csr_entry(&file.matrix, k / 4, k % 4), entries[k / 4][k % 4], 0);
        }
    }
    assert_memory_equal(file.rhs, load, sizeof load);

    Columns columns;
    assert_ok(columns_read_vectors(pool, sample_path(pool, "system.petsc"), 4, &columns, error));
    assert_int_equal(columns.columns, 1);
    assert_memory_equal(columns.values, load, sizeof load);
    assert_ok(columns_read_vectors(pool, sample_path(pool, "vectors.petsc"), 4, &columns, error));
    assert_int_equal(columns.columns, 2);
    assert_memory_equal(columns.values + 4, ((double[]){1, 2, 3, 4}), sizeof load);
}

TEST(the_command_takes_b_from_the_file_and_doubts_a_triangle) {
    const char *const system = sample_path(pool, "system.petsc");
    const json_t *records = cairn_records(pool, "solve --matrix '%s'", system);
    assert_close(number_in(records, 0, "energy"), 2 * 5 + 3 * 11.5 + 4 * 19, 1e-12);
    records = cairn_records(pool, "solve --matrix '%s' --rhs '%s'", system,
                            text_file(pool, "b", "4 -2 0 0"));
    assert_close(number_in(records, 0, "energy"), 4, 1e-12);
    assert_string_equal(text_in(cairn_records(pool, "info '%s'", system), 0, "format"),
                        "PETSc binary");
    assert_refused(pool, "not a mesh", "solve --mesh '%s'", system);
    assert_non_null(
        strstr(run_cairn(pool, "solve --matrix '%s'", sample_path(pool, "sbaij.petsc")).err,
               "type sbaij"));
}

enum { ROWS = 40 };

static char *put(char *next, uint64_t bits, int bytes) {
    for (int i = bytes - 1; i >= 0; i--) {
        *next++ = (char)(bits >> 8 * i);
    }
    return next;
}

static char *put_real(char *next, double value, int bytes) {
    const union {
        double real;
        uint64_t bits;
    } wide = {value};
    const union {
        float real;
        uint32_t bits;
    } narrow = {(float)value};
    return put(next, bytes == 8 ? wide.bits : narrow.bits, bytes);
}

/* The diagonal matrix of the roots of 1, 2, 3..., as other builds of PETSc write it. */
static InputFile roots(Pool *pool, int index_bytes, int real_bytes, bool is_complex) {
    char bytes[32 * (ROWS + 1)];
    char *next = put(bytes, 1211216, index_bytes);
    for (int k = 0; k < 3 + 2 * ROWS; k++) {
        next = put(next, k < 3 ? ROWS : k < 3 + ROWS ? 1 : k - 3 - ROWS, index_bytes);
    }
    for (int i = 0; i < ROWS; i++) {
        next = put_real(next, sqrt(i + 1), real_bytes);
        next = is_complex ? put_real(next, 0.01 * i, real_bytes) : next;
    }
    return memory_file(pool, "roots", bytes, next - bytes);
}

TEST(wide_indices_are_read_and_other_scalars_named) {
    for (int index_bytes = 4; index_bytes <= 8; index_bytes += 4) {
        MatrixFile read;
        InputFile file = roots(pool, index_bytes, 8, false);
        assert_ok(matrix_file_parse(pool, &file, &read, error));
        assert_int_equal(read.matrix.rows, ROWS);
        assert_close(csr_entry(&read.matrix, ROWS - 1, ROWS - 1), sqrt(ROWS), 0);
        file = roots(pool, index_bytes, 4, false);
        assert_fails(matrix_file_parse(pool, &file, &read, error), CAIRN_ERROR_INPUT,
                     "single precision");
        for (int real_bytes = 4; real_bytes <= 8; real_bytes += 4) {
            file = roots(pool, index_bytes, real_bytes, true);
            assert_fails(matrix_file_parse(pool, &file, &read, error), CAIRN_ERROR_INPUT,
                         "complex");
        }
    }
}

TEST(damage_is_refused_with_its_place) {
    static const struct {
        int byte;
        uint32_t word;
        const char *message;
    } cases[] = {{4, 0, "byte 4: the number of rows is 0"},
                 {4, 2000000000, "byte 12: 2000000000 rows and 11 entries are declared"},
                 {8, 2000000000, "byte 12: a 4 x 2000000000 matrix with 11 entries is almost"},
                 {12, 12, "byte 28: the rows have 11 entries, but 12"},
                 {20, 9, "byte 20: row 1 has 9 entries"},
                 {36, 4, "byte 36: column 4 lies outside"},
                 {84, 0x7FF80000, "byte 84: a value is not a finite"},
                 {164, 1211218, "byte 164: expected a PETSc matrix or vector, but found an index"},
                 {168, 1000, "byte 172: 1000 values are declared"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const InputFile file = load_sample(pool, "system.petsc");
        put(file.bytes + cases[i].byte, cases[i].word, 4);
        assert_fails(matrix_file_parse(pool, &file, &(MatrixFile){0}, error), CAIRN_ERROR_INPUT,
                     cases[i].message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_petsc_wrote_is_read_exactly),
        cmocka_unit_test(the_command_takes_b_from_the_file_and_doubts_a_triangle),
        cmocka_unit_test(wide_indices_are_read_and_other_scalars_named),
        cmocka_unit_test(damage_is_refused_with_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
