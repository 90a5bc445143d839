#include "io/input_file.h"
#include "run/records/results.h"
#include "support/testing.h"

#include <string.h>

#define FIRST "{\"format_version\":1,\"run\":\"a\",\"n\":1}\n"
#define SECOND "{\"format_version\":1,\"run\":\"b\",\"n\":2}\n"

static const char *contents(Pool *pool, const char *path, Error *error) {
    InputFile file;
    assert_ok(input_file_load(pool, path, &file, error));
    return file.bytes;
}

TEST(a_file_cut_at_any_byte_is_mended) {
    static const char whole[] = FIRST SECOND;
    json_t *const records[] = {json_loads(FIRST, 0, NULL), json_loads(SECOND, 0, NULL)};
    assert_ok(json_keep(pool, records[0], error));
    assert_ok(json_keep(pool, records[1], error));
    for (size_t size = 0; size < sizeof whole; size++) {
        SCRATCH_POOL(scratch);
        const char *const path = temporary_file(&scratch, "r.jsonl", whole, size);
        Results seen;
        Results results;
        assert_ok(results_read(&scratch, path, 1, &seen, error));
        assert_ok(results_open(&scratch, path, 1, &results, error));
        assert_true(json_equal(seen.latest, results.latest));
        for (size_t i = json_object_size(results.latest); i < 2; i++) {
            assert_ok(results_append(&results, records[i], error));
        }
        assert_string_equal(contents(&scratch, path, error), whole);
    }
}

TEST(the_last_record_of_a_run_counts) {
    static const char text[] = FIRST "\r\n{\"format_version\":1}\r{\"format_version\":1.0}\r\n"
                                     "{\"format_version\":1,\"run\":\"a\",\"n\":3}\n\0\0";
    Results results;
    assert_ok(results_read(pool, temporary_file(pool, "r", text, sizeof text), 1, &results, error));
    assert_int_equal(json_object_size(results.latest), 3);
    assert_int_equal(json_integer_value(json_object_get(json_object_get(results.latest, "a"), "n")),
                     3);
}

TEST(other_files_are_refused_and_left_alone) {
    static const char *const cases[][2] = {
        {"problem = cube", "r:1: not a line of a results file"},
        {"{\"format_version\":1}\r{\"format_version\":1}\r", "carriage returns"},
        {"{\"a\":1}", "no format_version"},
        {"{\"format_version\":\"1\"}", "whole number"},
        {"[{\"format_version\":1}]", "JSON array"},
        {FIRST "{\"form\n" SECOND, "r:2: not a line"},
        {FIRST "{\"format_version\":2}\n{\"torn",
         "r:2: this record has format_version 2 and needs a newer"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const char *const path = temporary_file(pool, "r", cases[i][0], strlen(cases[i][0]));
        Results results;
        assert_fails(results_open(pool, path, 1, &results, error), CAIRN_ERROR_INPUT, cases[i][1]);
        assert_string_equal(contents(pool, path, error), cases[i][0]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_cut_at_any_byte_is_mended),
        cmocka_unit_test(the_last_record_of_a_run_counts),
        cmocka_unit_test(other_files_are_refused_and_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
