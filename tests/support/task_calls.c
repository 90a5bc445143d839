#include "support/task_calls.h"

#include "core/text.h"

#include <math.h>
#include <string.h>

static void release_options(void *handle) {
    cairn_options_destroy(&(CairnOptions *){handle});
}

static void release_records(void *handle) {
    cairn_records_destroy(&(CairnRecords *){handle});
}

static void release_problem(void *handle) {
    cairn_problem_destroy(&(CairnProblem *){handle});
}

CairnOptions *options_from(Pool *pool, OptionsMaker *create, const char *words) {
    Error *const error = &(Error){0};
    CairnOptions *options = NULL;
    assert_ok(create(&options, error));
    assert_ok(pool_defer(pool, release_options, options, error));
    TextList pairs;
    assert_ok(text_split(pool, words, ' ', &pairs, error));
    for (int i = 0; i < pairs.count && pairs.items[i][0] != '\0'; i++) {
        const size_t length = strcspn(pairs.items[i], "=");
        char *name = NULL;
        assert_ok(text_copy(pool, pairs.items[i], length, &name, error));
        assert_ok(cairn_options_set(options, name, pairs.items[i] + length + 1, error));
    }
    return options;
}

CairnRecords *new_records(Pool *pool) {
    Error *const error = &(Error){0};
    CairnRecords *records = NULL;
    assert_ok(cairn_records_create(&records, error));
    assert_ok(pool_defer(pool, release_records, records, error));
    return records;
}

CairnProblem *own_problem(Pool *pool, CairnProblem *problem) {
    Error *const error = &(Error){0};
    assert_ok(pool_defer(pool, release_problem, problem, error));
    return problem;
}

CairnProblem *problem_from(Pool *pool, const CairnOptions *options) {
    Error *const error = &(Error){0};
    CairnProblem *problem = NULL;
    assert_ok(cairn_problem_create(options, &problem, error));
    return own_problem(pool, problem);
}

/* A method that is named is never skipped for being slow, so no result depends on the clock. */
static void name_every_method(CairnOptions *options, Error *error) {
    const char *name = NULL;
    const char *summary = NULL;
    for (int i = 0; cairn_method_describe(i, &name, &summary); i++) {
        if (strcmp(name, "auto") != 0 && strcmp(name, "krylov") != 0 && strcmp(name, "lu") != 0) {
            assert_ok(cairn_options_set(options, "pc", name, error));
        }
    }
}

void assert_all_find_energy(Pool *pool, CairnOptions *options, double energy, double tolerance,
                            int least_solved) {
    Error *const error = &(Error){0};
    if (cairn_options_get(options, "pc") == NULL) {
        name_every_method(options, error);
    }
    assert_ok(cairn_options_set(options, "repeat", "1", error));
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_compare(problem_from(pool, options), options, records, error));
    int solved = 0;
    for (int i = 0; i < cairn_records_count(records); i++) {
        const CairnRecord *const record = cairn_records_at(records, i);
        const double miss = fabs(cairn_record_real(record, "energy") - energy);
        if (cairn_record_solved(record) && miss <= tolerance * fabs(energy)) {
            solved++;
        } else if (strcmp(cairn_record_text(record, "status"), "skipped") != 0) {
            char text[4096];
            cairn_record_json(record, NULL, text, sizeof text);
            print_error("%.900s\n", text);
            fail_msg("expected the energy %.12g", energy);
        }
    }
    assert_in_range(solved, least_solved, cairn_records_count(records));
}
