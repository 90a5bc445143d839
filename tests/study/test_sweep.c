/* What a sweep runs and records. */
#include "study/study_testing.h"

#include <cairn/cairn.h>

#include <string.h>

TEST(a_sweep_agrees_with_the_check_value_and_its_own_command_line) {
    const SweepFiles files = sweep_files(pool, "problem = square\npc = sgs | cholmod\nrefine = 3\n"
                                               "$eps = 1 | 0.001\nkappa = 1=$eps\nrtol = 1e-12\n"
                                               "repeat = 2\nhistory = yes\nlevel-sizes = yes\n");
    const json_t *const records = sweep(pool, files, "", 0);
    assert_int_equal(json_array_size(records), 4);
    assert_string_equal(text_in(records, 1, "label"), "pc=cholmod eps=1");
    assert_close(number_in(records, 1, "energy"), 5.60528312675e-01, 1e-9);
    assert_close(number_in(records, 2, "energy"), 5.27392577561e+02, 1e-9);
    /* One assembly served both methods. */
    assert_true(number_in(records, 2, "assemble_s") == number_in(records, 3, "assemble_s"));
    assert_string_equal(text_in(records, 2, "problem_id"), text_in(records, 3, "problem_id"));
    assert_string_not_equal(text_in(records, 1, "problem_id"), text_in(records, 2, "problem_id"));
    assert_between(number_in(records, 2, "total_s"), number_in(records, 2, "total_min_s"),
                   number_in(records, 2, "total_max_s"));
    assert_between(number_in(records, 2, "peak_memory_bytes"), 1e6, 1e9);

    double eps = 0;
    const char *texts[4] = {0};
    assert_int_equal(json_unpack(json_array_get(records, 2), "{s{sF} s{s[s] ss} s{s[s]} s{ss}}",
                                 "parameters", "eps", &eps, "options", "kappa", &texts[0],
                                 "threads", &texts[1], "written", "kappa", &texts[2], "versions",
                                 "cairn", &texts[3]),
                     0);
    assert_close(eps, 0.001, 1e-15);
    assert_string_equal(texts[0], "1=0.001");
    assert_string_equal(texts[1], "1");
    assert_string_equal(texts[2], "1=$eps");
    assert_string_equal(texts[3], cairn_version());
    const json_t *const again =
        cairn_records(pool, "%s", text_in(records, 2, "command_line") + strlen("cairn "));
    assert_true(number_in(again, 0, "energy") == number_in(records, 2, "energy"));
}

TEST(a_convergence_run_has_its_order) {
    const json_t *const records =
        sweep(pool,
              sweep_files(pool, "command = converge\nbox = 8,8\nrefine = 0..1\npc = cholmod\n"
                                "exact = x*(1-x)*y*(1-y)\nsource = 2*(x*(1-x) + y*(1-y))\n"),
              "", 0);
    assert_int_equal(json_array_size(records), 2);
    assert_close(number_in(records, 1, "l2_order"), 2, 0.05);
}

TEST(the_whole_study_is_checked_first) {
    static const char *const cases[][2] = {
        {"refien = 2", "s.ini:4: unknown option 'refien'; did you mean 'refine'?"},
        {"pc = sgs | jacobbi", "did you mean 'jacobi'"},
        {"refine = 1, 2", "a list is written with bars"},
        {"refine = 1\nrefine = 2", "s.ini:5: 'refine' is set at"},
        {"pc = sgs none", "a list is written with bars"},
        {"jump = 1 | 9\nkappa = 1+jump", "a parameter starts with $"},
        {"pc = agglom:theta=4..8", "needs a parameter"},
        {"command = compare", "listing its methods"},
        {"refine = 1..2\nout = u.vtu", "s.ini:5: several runs would write 'u.vtu'"},
        {"pc = sgs | sgs", "twice"},
        {"kappa = 1 + (", "--kappa"},
        {"penalty = 10", "[bad]: --penalty needs a DG space"},
        {"box =\nmesh = absent.msh", "absent.msh: No such file"},
        {"box =", "it needs one of"},
        {"kappa = 1=2 | rock=2", "s.ini:3: [bad] kappa=rock=2"},
        {"command = converge\nrefine = 1\nexact = x\ndirichlet = top=0", "'top'"},
        {"box =\nmesh = s.ini", "[bad]: "},
        {"pc = agglom:labels=absent.txt", "absent.txt: No such file"},
        {"command = plot", "s.ini:4"},
        {"memory-limit = 12", "with a unit"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char text[128];
        snprintf(text, sizeof text, "box = 2,2\n[good]\n[bad]\n%s\n", cases[i][0]);
        const SweepFiles files = sweep_files(pool, text);
        assert_refused(pool, cases[i][1], "sweep %s --out %s", files.study, files.results);
        assert_int_equal(count_lines(files.results), 0);
    }
}

TEST(the_labels_of_a_method_are_an_input) {
    const SweepFiles files =
        sweep_files(pool, "box = 2,1\nspace = dg1\npc = sgs | agglom:labels=mine.txt,cycle=v\n");
    const char *const labels = path_beside(pool, files.study, "mine.txt");
    write_text(labels, "0\n0\n1\n1\n");
    const json_t *const records = sweep(pool, files, "", 0);
    assert_string_equal(text_in(records, 0, "problem_id"), text_in(records, 1, "problem_id"));
    write_text(labels, "0\n0\n0\n1\n");
    sweep(pool, files, "", 0);
    assert_int_equal(count_lines(files.results), 3);
}

TEST(shards_share_the_runs_out) {
    const SweepFiles files = sweep_files(pool, "box = 2,2\nrefine = 0..2\npc = sgs | none\n");
    for (int shards = 2; shards <= 4; shards += 2) {
        json_t *const seen = json_object();
        size_t total = 0;
        for (int shard = 1; shard <= shards; shard++) {
            const json_t *const runs =
                cairn_records(pool, "sweep %s --dry-run --shard %d/%d", files.study, shard, shards);
            assert_true(json_array_size(runs) > 0);
            for (size_t i = 0; i < json_array_size(runs); i++, total++) {
                json_object_set_new(seen, text_in(runs, i, "run"), json_true());
            }
        }
        assert_int_equal(total, 6);
        assert_int_equal(json_object_size(seen), 6);
        json_decref(seen);
    }
    assert_refused(pool, "from 1 to N", "sweep %s --shard 0/2", files.study);
}

TEST(hostile_names_stay_text) {
    const SweepFiles files =
        sweep_files(pool, "title = \xC3\xA9</script>\n[=\"a\", <b> `c` 'd' %s]\n"
                          "matrix = \"it's `x` $$(y) #|.mtx\"\npc = none\n");
    write_text(path_beside(pool, files.study, "it's `x` $(y) #|.mtx"),
               file_contents(pool, source_path(pool, "tests/study/samples/version-1.mtx")));
    const json_t *const records = sweep(pool, files, "", 0);
    assert_string_equal(text_in(records, 0, "section"), "=\"a\", <b> `c` 'd' %s");
    assert_string_equal(text_in(records, 0, "title"), "\xC3\xA9</script>");
    assert_non_null(strstr(text_in(records, 0, "command_line"), "'it'\\''s `x` $(y) #|.mtx'"));
    const CommandResult csv =
        run_cairn(pool, "sweep %s --format csv --set 'title=a\nb'", files.study);
    assert_non_null(strstr(csv.out, ",\"a\nb\",\"'=\"\"a\"\", <b> `c` 'd' %s\","));
}

TEST(files_of_version_1_still_open) {
    const char *const results = source_path(pool, "tests/study/samples/version-1.jsonl");
    const json_t *const runs = cairn_records(pool, "sweep %s --dry-run --out %s",
                                             path_beside(pool, results, "version-1.ini"), results);
    assert_int_equal(json_array_size(runs), 8);
    for (size_t i = 0; i < json_array_size(runs); i++) {
        assert_true(json_is_true(json_object_get(json_array_get(runs, i), "done")));
    }
    CairnRecords *records = NULL;
    assert_ok(cairn_records_create(&records, error));
    assert_ok(cairn_results_read(results, records, error));
    assert_int_equal(cairn_records_count(records), 8);
    assert_close(cairn_record_real(cairn_records_at(records, 7), "energy"), 2, 1e-12);
    cairn_records_destroy(&records);
}

TEST(the_ready_studies_are_valid) {
    static const char *const names[] = {"geometric-algebraic", "contrast", "dg-penalty",
                                        "coarsening-factor", "scaling"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const json_t *const runs = cairn_records(pool, "sweep '%s/%s.ini' --dry-run",
                                                 source_path(pool, "data/studies"), names[i]);
        assert_in_range(json_array_size(runs), 10, 200);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sweep_agrees_with_the_check_value_and_its_own_command_line),
        cmocka_unit_test(a_convergence_run_has_its_order),
        cmocka_unit_test(the_whole_study_is_checked_first),
        cmocka_unit_test(the_labels_of_a_method_are_an_input),
        cmocka_unit_test(shards_share_the_runs_out),
        cmocka_unit_test(hostile_names_stay_text),
        cmocka_unit_test(files_of_version_1_still_open),
        cmocka_unit_test(the_ready_studies_are_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
