/* Repeats, ties and interruptions. No test depends on which method is the faster. */
#include "core/text.h"
#include "run/records/standings.h"
#include "study/study_testing.h"

#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static double repeats_in(const json_t *records) {
    return number_in(records, 0, "repeat");
}

/* On a machine so busy that the first run took half a second, that run stands alone. */
static void assert_repeated(const json_t *records) {
    if (number_in(records, 0, "total_s") < 0.5) {
        assert_between(repeats_in(records), 3, 25);
    }
    assert_between(number_in(records, 0, "total_low_s"), number_in(records, 0, "total_min_s"),
                   number_in(records, 0, "total_s"));
    assert_between(number_in(records, 0, "total_high_s"), number_in(records, 0, "total_s"),
                   number_in(records, 0, "total_max_s"));
}

TEST(short_runs_are_repeated_where_their_times_compete) {
    assert_repeated(cairn_records(pool, "compare --box 6,6 --pc sgs"));
    assert_repeated(sweep(pool, sweep_files(pool, "box = 6,6\npc = sgs\n"), "", 0));
    assert_int_equal(repeats_in(cairn_records(pool, "solve --box 6,6")), 1);
    assert_int_equal(repeats_in(cairn_records(pool, "compare --box 6,6 --pc sgs --repeat 1")), 1);
    assert_int_equal(repeats_in(cairn_records(pool, "compare --box 6,6 --pc sgs --repeat 30")), 30);
    assert_int_equal(repeats_in(sweep(pool, sweep_files(pool, "box = 6,6\nrepeat = 2\n"), "", 0)),
                     2);
    const SweepFiles table = sweep_files(
        pool, "box = 6,6\npc = sgs | jacobi\nrows = refine\ncolumns = pc\nrow = 0 | 9 | 9\n");
    assert_int_equal(repeats_in(sweep(pool, table, "", 0)), 1);
}

TEST(a_tie_is_with_the_fastest_of_its_group) {
    static const double seconds[] = {1, 1.06, 1.12, 1.2, 2, NAN};
    static const char *const labels[] = {"a", "b", "c", "d", "e", "f"};
    json_t *ranked[COUNT_OF(seconds)];
    for (int i = 0; i < COUNT_OF(ranked); i++) {
        assert_ok(record_create(pool, &ranked[i], error));
        assert_ok(RECORD_SET(ranked[i], text_field("label", labels[i]),
                             text_field("status", isnan(seconds[i]) ? "skipped" : "converged"),
                             real_field("total_s", seconds[i])));
    }
    assert_ok(standings_record(ranked, COUNT_OF(ranked), error));
    for (int i = 0; i < COUNT_OF(ranked); i++) {
        const CairnRecord *const record = record_from_json(ranked[i]);
        const char *const leader = cairn_record_text(record, "tied_with");
        assert_int_equal(cairn_record_flag(record, "tied"), i < 4);
        assert_string_equal(leader != NULL ? leader : "", i == 1 ? "a" : i == 3 ? "c" : "");
    }
}

TEST(a_sweep_counts_wins_and_ties_apart) {
    const SweepFiles files = sweep_files(pool, "box = 2,2 | 3,3\npc = sgs | jacobi\nrepeat = 1\n");
    const json_t *const records = sweep(pool, files, "", 0);
    static const double seconds[] = {2, 1, 1, 1.01};
    Text stored = {.pool = pool};
    for (int i = 0; i < COUNT_OF(seconds); i++) {
        json_t *const record = json_array_get(records, (size_t)i);
        assert_ok(RECORD_SET(record, real_field("total_s", seconds[i]),
                             real_field("total_low_s", seconds[i]),
                             real_field("total_high_s", seconds[i])));
        char *const line = json_dumps(record, 0);
        assert_ok(pool_defer(pool, free, line, error));
        assert_ok(text_append(&stored, error, "%s\n", line));
    }
    write_text(files.results, stored.chars);
    const char *const table = run_cairn(pool, "sweep %s --out %s", files.study, files.results).out;
    assert_non_null(strstr(table, "jacobi             the fastest in 1 of 2\n"));
    assert_non_null(strstr(table, "a tie (=)          in 1 of 2"));
    assert_non_null(strstr(table, "1.01  ="));
}

/* The command shows its progress on a terminal only, so that is where its stderr goes. */
TEST(an_interrupted_comparison_prints_the_rows_that_it_has) {
    const char *const program = getenv("CAIRN_TEST_COMMAND");
    const char *const path = temporary_path(pool, "rows.json");
    const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    assert_true(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    const int screen = open(ptsname(terminal), O_WRONLY | O_NOCTTY);
    const pid_t process = fork();
    if (process == 0) {
        dup2(open(path, O_WRONLY | O_CREAT, 0600), STDOUT_FILENO);
        dup2(screen, STDERR_FILENO);
        execl(program != NULL ? program : "build/cairn", "cairn", "compare", "--box=200,200",
              "--pc=gmg", "--pc=jacobi", "--krylov=none", "--max-iterations=1000000",
              "--format=json", (char *)NULL);
        _exit(127);
    }
    close(screen);
    char shown[4096] = "";
    for (size_t length = 0; strstr(shown, "jacobi") == NULL; length++) {
        assert_true(length + 1 < sizeof shown && read(terminal, shown + length, 1) == 1);
    }
    kill(process, SIGINT);
    int status = 0;
    waitpid(process, &status, 0);
    close(terminal);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
    assert_int_equal(count_lines(path), 1);
    assert_non_null(strstr(file_contents(pool, path), "\"gmg\""));
    assert_non_null(strstr(file_contents(pool, path), "\"converged\""));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_runs_are_repeated_where_their_times_compete),
        cmocka_unit_test(a_tie_is_with_the_fastest_of_its_group),
        cmocka_unit_test(a_sweep_counts_wins_and_ties_apart),
        cmocka_unit_test(an_interrupted_comparison_prints_the_rows_that_it_has),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
