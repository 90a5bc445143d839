/* Real files from other projects, against the facts in their manifest. */
#include "support/task_calls.h"

#include "core/text.h"
#include "io/input_file.h"

#include <string.h>

enum {
    FILE_NAME = 0,
    DIM = 5,
    VERTICES,
    CELLS,
    REGIONS = 9,
    MEASURE,
    ENERGY,
    ROWS,
    NONZEROS,
    SPD,
    EXPECT
};

typedef void RowCheck(Pool *pool, const char *path, const char *const *row, Error *error);

static void for_each_row(Pool *pool, const char *folder, RowCheck *check, Error *error) {
    InputFile manifest;
    assert_ok(
        input_file_load_text(pool, shared_path(pool, "corpus/manifest.csv"), &manifest, error));
    int checked = 0;
    char *rest = manifest.bytes;
    for (const char *line = strsep(&rest, "\n"); line != NULL; line = strsep(&rest, "\n")) {
        if (strncmp(line, folder, strlen(folder)) == 0) {
            SCRATCH_POOL(scratch);
            TextList row;
            Text path = {.pool = &scratch};
            assert_ok(text_split(&scratch, line, ',', &row, error));
            assert_ok(text_append(&path, error, "corpus/%s", row.items[FILE_NAME]));
            check(&scratch, shared_path(&scratch, path.chars), row.items, error);
            checked++;
        }
    }
    assert_true(checked > 0);
}

static double number(const char *text) {
    double value = 0;
    assert_true(text_to_real(text, &value));
    return value;
}

static const CairnRecord *info_of(Pool *pool, const char *path, Error *error) {
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_info(path, options_from(pool, cairn_info_options, ""), records, error));
    return cairn_records_at(records, 0);
}

static void assert_agree_with(Pool *pool, CairnOptions *options, const char *direct, Error *error) {
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_options_set(options, "pc", direct, error));
    assert_ok(cairn_compare(problem_from(pool, options), options, records, error));
    cairn_options_unset(options, "pc");
    assert_ok(cairn_options_set(options, "pc", "auto", error));
    assert_ok(cairn_options_set(options, "pc", "amg", error));
    assert_all_find_energy(pool, options, cairn_record_real(cairn_records_at(records, 0), "energy"),
                           1e-6, 2);
}

static void check_mesh(Pool *pool, const char *path, const char *const *row, Error *error) {
    CairnOptions *const options = options_from(pool, cairn_compare_options, "repeat=1");
    assert_ok(cairn_options_set(options, "mesh", path, error));
    CairnProblem *problem = NULL;
    if (strcmp(row[EXPECT], "refuse") == 0) {
        assert_fails(cairn_problem_create(options, &problem, error), CAIRN_ERROR_INPUT, path);
        return;
    }
    const CairnRecord *const info = info_of(pool, path, error);
    assert_int_equal(cairn_record_integer(info, "dim"), number(row[DIM]));
    assert_int_equal(cairn_record_integer(info, "vertices"), number(row[VERTICES]));
    assert_int_equal(cairn_record_integer(info, "cells"), number(row[CELLS]));
    assert_int_equal(cairn_record_integer(info, "regions"), number(row[REGIONS]));
    assert_close(cairn_record_real(info, "measure"), number(row[MEASURE]), 1e-10);
    if (strcmp(row[EXPECT], "agglomerate") == 0) {
        assert_fails(cairn_problem_create(options, &problem, error), CAIRN_ERROR_INPUT, "");
    } else if (row[ENERGY][0] != '\0') {
        assert_all_find_energy(pool, options, number(row[ENERGY]), 1e-9, 6);
    } else {
        assert_agree_with(pool, options, "cholmod", error);
    }
}

TEST(meshes_give_their_facts_and_their_energy_with_every_method) {
    for_each_row(pool, "meshes/", check_mesh, error);
}

static void check_matrix(Pool *pool, const char *path, const char *const *row, Error *error) {
    CairnOptions *const options = options_from(pool, cairn_compare_options, "repeat=1");
    assert_ok(cairn_options_set(options, "matrix", path, error));
    const bool is_spd = strcmp(row[SPD], "yes") == 0;
    if (!is_spd && strstr(path, "nonsymm") == NULL) {
        CairnProblem *problem = NULL;
        assert_fails(cairn_problem_create(options, &problem, error), CAIRN_ERROR_INPUT, path);
        return;
    }
    const CairnRecord *const info = info_of(pool, path, error);
    assert_int_equal(cairn_record_integer(info, "rows"), number(row[ROWS]));
    assert_int_equal(cairn_record_integer(info, "nonzeros"), number(row[NONZEROS]));
    assert_int_equal(cairn_record_flag(info, "symmetric"), is_spd);
    assert_agree_with(pool, options, is_spd ? "cholmod" : "lu", error);
}

TEST(matrices_give_their_facts_and_agree_with_a_direct_solve) {
    for_each_row(pool, "matrices/", check_matrix, error);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(meshes_give_their_facts_and_their_energy_with_every_method),
        cmocka_unit_test(matrices_give_their_facts_and_agree_with_a_direct_solve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
