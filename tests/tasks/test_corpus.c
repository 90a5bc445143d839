/* Real files from other projects, against the facts in their manifest. */
#include "support/task_calls.h"

#include "core/text.h"
#include "io/boundaries.h"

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

typedef void RowCheck(Pool *pool, const char *path, TextList row, Error *error);

/* Checks the rows of a folder's manifest that start with `prefix`. */
static void for_each_row(Pool *pool, const char *folder, const char *prefix, RowCheck *check,
                         Error *error) {
    InputFile manifest;
    Text name = {.pool = pool};
    assert_ok(text_append(&name, error, "%s/manifest.csv", folder));
    assert_ok(input_file_load_text(pool, shared_path(pool, name.chars), &manifest, error));
    int checked = 0;
    char *rest = strchr(manifest.bytes, '\n');
    for (const char *line = strsep(&rest, "\n"); line != NULL; line = strsep(&rest, "\n")) {
        if (line[0] != '\0' && strncmp(line, prefix, strlen(prefix)) == 0) {
            SCRATCH_POOL(scratch);
            TextList row;
            Text path = {.pool = &scratch};
            assert_ok(text_split(&scratch, line, ',', &row, error));
            assert_ok(text_append(&path, error, "%s/%s", folder, row.items[FILE_NAME]));
            check(&scratch, shared_path(&scratch, path.chars), row, error);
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

static void check_mesh(Pool *pool, const char *path, TextList row, Error *error) {
    CairnOptions *const options = options_from(pool, cairn_compare_options, "repeat=1");
    assert_ok(cairn_options_set(options, "mesh", path, error));
    CairnProblem *problem = NULL;
    if (strcmp(row.items[EXPECT], "refuse") == 0) {
        assert_fails(cairn_problem_create(options, &problem, error), CAIRN_ERROR_INPUT, path);
        return;
    }
    const CairnRecord *const info = info_of(pool, path, error);
    assert_int_equal(cairn_record_integer(info, "dim"), number(row.items[DIM]));
    assert_int_equal(cairn_record_integer(info, "vertices"), number(row.items[VERTICES]));
    assert_int_equal(cairn_record_integer(info, "cells"), number(row.items[CELLS]));
    assert_int_equal(cairn_record_integer(info, "regions"), number(row.items[REGIONS]));
    assert_close(cairn_record_real(info, "measure"), number(row.items[MEASURE]), 1e-10);
    if (row.items[ENERGY][0] != '\0') {
        assert_all_find_energy(pool, options, number(row.items[ENERGY]), 1e-9, 6);
    } else {
        assert_agree_with(pool, options, "cholmod", error);
    }
}

TEST(meshes_give_their_facts_and_their_energy_with_every_method) {
    for_each_row(pool, "corpus", "meshes/", check_mesh, error);
}

/* Its facts are the last fields, after a licence that may have commas. VTK measured the Exodus
 * files in single precision. */
static void check_further_mesh(Pool *pool, const char *path, TextList row, Error *error) {
    const CairnRecord *const info = info_of(pool, path, error);
    const bool is_exodus = strcmp(row.items[row.count - 4], "Exodus") == 0;
    assert_int_equal(cairn_record_integer(info, "cells"), number(row.items[row.count - 3]));
    assert_close(cairn_record_real(info, "measure"), number(row.items[row.count - 1]),
                 is_exodus ? 1e-7 : 1e-9);
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_agglomerate(path, options_from(pool, cairn_agglomerate_options, "size=8"),
                                records, error));
    assert_int_equal(cairn_record_integer(cairn_records_at(records, 0), "disconnected"), 0);
    CairnOptions *const options =
        options_from(pool, cairn_compare_options, "repeat=1 pc=cholmod pc=auto");
    CairnRecords *const solves = new_records(pool);
    assert_ok(cairn_options_set(options, "mesh", path, error));
    assert_ok(cairn_compare(problem_from(pool, options), options, solves, error));
    const CairnRecord *const first = cairn_records_at(solves, 0);
    const CairnRecord *const second = cairn_records_at(solves, 1);
    assert_true(cairn_record_solved(first) && cairn_record_solved(second));
    assert_close(cairn_record_real(first, "energy"), cairn_record_real(second, "energy"), 1e-6);
}

TEST(further_meshes_give_their_facts_agglomerate_and_solve) {
    require_array_libraries();
    for_each_row(pool, "corpus/more", "", check_further_mesh, error);
}

static void check_matrix(Pool *pool, const char *path, TextList row, Error *error) {
    CairnOptions *const options = options_from(pool, cairn_compare_options, "repeat=1");
    assert_ok(cairn_options_set(options, "matrix", path, error));
    const bool is_spd = strcmp(row.items[SPD], "yes") == 0;
    if (!is_spd && strstr(path, "nonsymm") == NULL) {
        CairnProblem *problem = NULL;
        assert_fails(cairn_problem_create(options, &problem, error), CAIRN_ERROR_INPUT, path);
        return;
    }
    const CairnRecord *const info = info_of(pool, path, error);
    assert_int_equal(cairn_record_integer(info, "rows"), number(row.items[ROWS]));
    assert_int_equal(cairn_record_integer(info, "nonzeros"), number(row.items[NONZEROS]));
    assert_int_equal(cairn_record_flag(info, "symmetric"), is_spd);
    assert_agree_with(pool, options, is_spd ? "cholmod" : "lu", error);
}

TEST(matrices_give_their_facts_and_agree_with_a_direct_solve) {
    for_each_row(pool, "corpus", "matrices/", check_matrix, error);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(meshes_give_their_facts_and_their_energy_with_every_method),
        cmocka_unit_test(further_meshes_give_their_facts_agglomerate_and_solve),
        cmocka_unit_test(matrices_give_their_facts_and_agree_with_a_direct_solve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
