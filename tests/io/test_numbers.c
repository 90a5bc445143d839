#include "io/files.h"

#include "core/random.h"
#include "io/formats/matrix_market.h"
#include "io/id_map.h"
#include "io/matrix_file.h"
#include "io/number_list.h"
#include "io/scanner.h"
#include "support/stored_arrays.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void assert_parses_like_strtod(const char *text) {
    double value = 0;
    const double expected = strtod(text, NULL);
    assert_ptr_equal(number_parse(text, text + strlen(text), &value), text + strlen(text));
    assert_memory_equal(&value, &expected, sizeof value);
}

TEST(decimal_numbers_are_correctly_rounded) {
    const char *const edges[] = {"-0",
                                 ".5",
                                 "5.",
                                 "+1E+2",
                                 "9007199254740993",
                                 "4.9e-324",
                                 "1.7976931348623157e308",
                                 "1e-99999999999999999999",
                                 "0.000000000000000000000000000001",
                                 "18446744073709551617",
                                 "1e23"};
    for (int i = 0; i < COUNT_OF(edges); i++) {
        assert_parses_like_strtod(edges[i]);
    }
    Random random = {7};
    for (int i = 0; i < 100000; i++) {
        /* Near the midpoint of two doubles, rounding twice goes wrong. */
        const double value = ldexp(random_real(&random, -1, 1), random_index(&random, 200) - 100);
        char text[64];
        snprintf(text, sizeof text, "%.*Lg", 10 + random_index(&random, 12),
                 ((long double)value + nextafter(value, 0)) / 2);
        assert_parses_like_strtod(text);
    }
    const char *const refused[] = {"", ".", "-", "1e", "1e+", "e5", "nan", "inf", "1e999"};
    for (int i = 0; i < COUNT_OF(refused); i++) {
        assert_null(number_parse(refused[i], strchr(refused[i], '\0'), &(double){0}));
    }
}

TEST(integers_of_every_length_are_read) {
    Text text = {.pool = pool};
    Random random = {3};
    int64_t numbers[2000];
    for (int i = 0; i < COUNT_OF(numbers); i++) {
        numbers[i] = (int64_t)(random_bits(&random) >> (12 + i % 52)) - 2;
        assert_ok(text_append(&text, error, "%lld%c", (long long)numbers[i], " \n\t\r"[i % 4]));
    }
    assert_ok(text_append(&text, error, "12:34     "));
    const InputFile file = memory_file(pool, "a", text.chars, text.length);
    Scanner scanner = scan_start(&file, "");
    int64_t value = 0;
    for (int i = 0; i < COUNT_OF(numbers); i++) {
        assert_ok(scan_integer(&scanner, "a tag", &value, error));
        assert_int_equal(value, numbers[i]);
    }
    assert_fails(scan_integer(&scanner, "a tag", &value, error), CAIRN_ERROR_INPUT,
                 "a:1001: expected a tag, but found '12:34'");
}

TEST(identifiers_are_numbered_as_they_appear) {
    IdMap map = {.pool = pool};
    bool added = false;
    for (int64_t i = 0; i < 3000; i++) {
        assert_ok(id_map_add(&map, i < 100 ? i + 5 : -i * i, &added, error));
        assert_true(added);
    }
    for (int64_t i = 0; i < 3000; i++) {
        assert_int_equal(id_map_find(&map, i < 100 ? i + 5 : -i * i), i);
    }
    assert_int_equal(id_map_find(&map, 4), NO_INDEX);
    assert_ok(id_map_add(&map, 5, &added, error));
    assert_false(added);
}

TEST(a_list_takes_the_usual_separators) {
    const char text[] = "# kappa\r\n1.5D+01, 2\r\n\r\n-3;4d-1; % last\r5\t6";
    NumberList list;
    assert_ok(number_list_read(pool, gzip_file(pool, "k.gz", text, sizeof text - 1), &list, error));
    assert_int_equal(list.count, 6);
    assert_int_equal(list.columns, 2);
    assert_memory_equal(list.values, ((double[]){15, 2, -3, 0.4, 5, 6}), sizeof(double[6]));
    static const char *const cases[][2] = {
        {"1\n1,5 2,5", "k:2: this line seems to have decimal commas"},
        {"1,,2", "k:1: expected a finite number"},
        {"1\n2\n3-4", "k:3: expected a finite number, but found '3-4'"},
        {"#DIV/0!\n1", "k:1: expected a finite number, but found '#DIV/0!'"},
        {"1,#N/A", "k:1: expected a finite number, but found '#N/A'"},
        {"nan\n1", "k:1: expected a finite number"},
        {"1\nkappa\n2", "k:2: expected a finite number"},
        {"kappa\nabout 1\n2", "k:2: expected a finite number, but found 'about'"},
        {"1\n5%\n", "found '5%'"},
        {"1.#INF", "found '1.#INF'"},
        {"\"1,5\"", "in quotes has a comma"},
        {"1,000.5", "between the thousands"},
        {"# none", "no numbers"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(number_list_read(pool, text_file(pool, "k", cases[i][0]), &list, error),
                     CAIRN_ERROR_INPUT, cases[i][1]);
    }
}

TEST(a_text_file_is_decoded) {
    const char wide[] = "\xFE\xFF\0\xE9\0\r\0\n\0z\0\r";
    InputFile file;
    assert_ok(
        input_file_load_text(pool, temporary_file(pool, "a", wide, sizeof wide - 1), &file, error));
    assert_string_equal(file.bytes, "\xC3\xA9\nz\n");
    assert_fails(input_file_load_text(pool, temporary_file(pool, "a", "abc\0", 4), &file, error),
                 CAIRN_ERROR_INPUT, "byte 3: this is not a text file");
}

#define BANNER "%%MatrixMarket matrix "

TEST(every_storage_of_a_matrix_is_expanded) {
    static const struct {
        const char *text;
        double entries[4];
    } cases[] = {{BANNER "coordinate integer general\n2 2 3\n1 2 5\n2 2 1\n1 2 1", {0, 6, 0, 1}},
                 {BANNER "COORDINATE Real Symmetric\n%\n\n2 2 2\n1 2 3\n1 1 4\n", {4, 3, 3, 0}},
                 {BANNER "coordinate real skew-symmetric\n2 2 1\n2 1 3\n", {0, -3, 3, 0}},
                 {BANNER "array real general\n2 2\n1\n2\n3\n4\n", {1, 3, 2, 4}},
                 {BANNER "array real symmetric\n2 2\n1\n2\n3\n", {1, 2, 2, 3}},
                 {BANNER "array real skew-symmetric\n2 2\n2\n", {0, -2, 2, 0}}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Csr matrix;
        assert_ok(read_matrix(pool, text_file(pool, "a", cases[i].text), &matrix, error));
        for (int k = 0; k < 4; k++) {
            assert_true(csr_entry(&matrix, k / 2, k % 2) == cases[i].entries[k]);
        }
    }
}

TEST(a_bad_matrix_is_refused) {
    static const char *const cases[][2] = {
        {BANNER "coordinate complex general\n", "a:1: this matrix is complex"},
        {BANNER "coordinate real general\n2 2 2\n1 1 1\n", "after 1 of its 2 entries"},
        {BANNER "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "a:4: more follows"},
        {BANNER "coordinate real general\n2 2 1\n0 0 1\n", "a:3: entry (0, 0) lies outside"},
        {BANNER "coordinate real general\n2 2 2\n1 1\n2 2 1 1\n", "a:3: expected a finite value"},
        {BANNER "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "a:4: entries lie on both"},
        {BANNER "coordinate real general\n2000000000 2000000000 1\n1 1 1\n", "wholly empty"},
        {BANNER "array real general\n100000 100000\n1\n", "10000000000 entries are declared"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Csr matrix;
        assert_fails(read_matrix(pool, text_file(pool, "a", cases[i][0]), &matrix, error),
                     CAIRN_ERROR_INPUT, cases[i][1]);
    }
}

TEST(matrices_and_vectors_read_back_exactly) {
    const char *const path = temporary_path(pool, "a.mtx");
    for (int symmetric = 0; symmetric < 2; symmetric++) {
        double values[] = {0.1, 1.0 / 3, symmetric ? 1.0 / 3 : nextafter(1.0 / 3, 1), 1e-300};
        const Csr matrix = {2, 2, (Offset[]){0, 2, 4}, (Index[]){0, 1, 0, 1}, values};
        Csr read;
        assert_ok(matrix_market_write(path, &matrix, error));
        assert_ok(read_matrix(pool, path, &read, error));
        assert_memory_equal(read.value, values, sizeof values);
    }
    const double vector[] = {0, -1.0 / 7, 0};
    Columns read;
    assert_fails(columns_read_vectors(pool, path, 0, &read, error), CAIRN_ERROR_INPUT,
                 "2 x 2 matrix");
    assert_ok(matrix_market_write_columns(path, vector, 3, 1, error));
    const char *const paths[] = {
        path, text_file(pool, "plain", "0\n-0.14285714285714285\n0\n"),
        text_file(pool, "row", BANNER "coordinate real general\n1 3 1\n1 2 -0.14285714285714285")};
    for (int i = 0; i < COUNT_OF(paths); i++) {
        assert_ok(columns_read_vectors(pool, paths[i], 0, &read, error));
        assert_int_equal(read.rows, 3);
        assert_memory_equal(read.values, vector, sizeof vector);
    }
}

TEST(what_spreadsheets_add_is_left_out) {
    static const char *const texts[] = {"kappa\n1.5\n2\n3",
                                        "Run of 3 May,,\n\nk [m2],,\n1.5,,\n2,,\n3,,\n,,\n",
                                        "\"1.5\"\n\"2\"\n\"3\"\n\"\"",
                                        ",0\n0,1.5\n1,2\n2,3",
                                        "\"\",\"x\"\n\"1\",1.5\n\"2\",2\n\"3\",3",
                                        "cell;kappa\n1;1.5\n2;2\n3;3",
                                        "#look!\n1.5 #N\n2% two\n3"};
    for (int i = 0; i < COUNT_OF(texts); i++) {
        NumberList list;
        assert_ok(number_list_read(pool, text_file(pool, "k", texts[i]), &list, error));
        assert_int_equal(list.count, 3);
        assert_int_equal(list.columns, 1);
        assert_memory_equal(list.values, ((double[]){1.5, 2, 3}), sizeof(double[3]));
    }
    NumberList layers;
    assert_ok(number_list_read(pool, text_file(pool, "k", "1,1\n2,2\n3,3"), &layers, error));
    assert_int_equal(layers.count, 6);
    assert_true(number_list_counts_rows(&layers) && layers.comma_pairs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decimal_numbers_are_correctly_rounded),
        cmocka_unit_test(integers_of_every_length_are_read),
        cmocka_unit_test(identifiers_are_numbered_as_they_appear),
        cmocka_unit_test(a_list_takes_the_usual_separators),
        cmocka_unit_test(a_text_file_is_decoded),
        cmocka_unit_test(every_storage_of_a_matrix_is_expanded),
        cmocka_unit_test(a_bad_matrix_is_refused),
        cmocka_unit_test(matrices_and_vectors_read_back_exactly),
        cmocka_unit_test(what_spreadsheets_add_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
