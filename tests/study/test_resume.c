/* Sweeps that are interrupted, and runs that fail. */
#include "study/study_testing.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Four runs on one problem. The third would take far longer than any test waits. */
#define STUDY_WITH(slow)                                                                           \
    "box = 64,64\npc = sgs\n[before]\npc = sgs | jacobi\n[slow]\npc = none\nrepeat = 10000\n" slow \
    "\n[after]\n"

/* Returns once the sweep, which leads a process group, has come to the slow run. */
static pid_t start_sweep(SweepFiles files) {
    const char *const program = getenv("CAIRN_TEST_COMMAND");
    const pid_t process = fork();
    if (process == 0) {
        setpgid(0, 0);
        const int nowhere = open("/dev/null", O_WRONLY);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        execl(program != NULL ? program : "build/cairn", "cairn", "sweep", files.study, "--out",
              files.results, (char *)NULL);
        _exit(127);
    }
    while (count_lines(files.results) < 2) {
        assert_int_equal(waitpid(process, NULL, WNOHANG), 0);
        usleep(5000);
    }
    return process;
}

TEST(a_killed_sweep_resumes) {
    static const int signals[] = {SIGKILL, SIGINT};
    for (int i = 0; i < COUNT_OF(signals); i++) {
        const SweepFiles files = sweep_files(pool, STUDY_WITH(""));
        const pid_t process = start_sweep(files);
        const CommandResult second =
            run_cairn(pool, "sweep %s --out %s", files.study, files.results);
        /* Ctrl-C goes to the whole group. */
        kill(signals[i] == SIGINT ? -process : process, signals[i]);
        int status = 0;
        waitpid(process, &status, 0);
        assert_true(WIFSIGNALED(status) && WTERMSIG(status) == signals[i]);
        assert_int_equal(second.exit_status, 2);
        assert_non_null(strstr(second.err, "another sweep is writing"));
        assert_int_equal(count_lines(files.results), 2);

        const char *const before = file_contents(pool, files.results);
        write_text(files.study, STUDY_WITH("time-limit = 0.05"));
        const json_t *const records = sweep(pool, files, "", 1);
        assert_int_equal(count_lines(files.results), 4);
        assert_memory_equal(file_contents(pool, files.results), before, strlen(before));
        assert_string_equal(text_in(records, 2, "failure"), "time_limit");
        assert_string_equal(text_in(records, 3, "status"), "converged");
    }
}

TEST(a_crash_costs_one_record) {
    const SweepFiles files = sweep_files(pool, STUDY_WITH("time-limit = 60"));
    const pid_t process = start_sweep(files);
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task/%d/children", process, process);
    const pid_t worker =
        access(path, R_OK) == 0 ? (pid_t)strtol(file_contents(pool, path), NULL, 10) : 0;
    kill(worker > 0 ? worker : process, SIGKILL);
    waitpid(process, NULL, 0);
    if (worker <= 0) {
        skip();
    }
    const json_t *const records = sweep(pool, files, "", 1);
    assert_int_equal(count_lines(files.results), 4);
    assert_string_equal(text_in(records, 2, "failure"), "crash");
    assert_non_null(strstr(text_in(records, 2, "reason"), "signal 9"));
    assert_string_equal(text_in(records, 3, "status"), "converged");
}

TEST(a_full_disk_and_a_torn_line_lose_nothing) {
    const SweepFiles files = sweep_files(pool, "box = 4,4\npc = sgs\nmax-iterations = 50..57\n");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){5000, usual.rlim_max});
    const CommandResult full = run_cairn(pool, "sweep %s --out %s", files.study, files.results);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_int_equal(full.exit_status, 2);
    assert_non_null(strstr(full.err, "the same command resumes"));
    assert_in_range(count_lines(files.results), 1, 7);
    assert_int_equal(truncate(files.results, (off_t)strlen(file_contents(pool, files.results)) - 9),
                     0);
    assert_int_equal(json_array_size(sweep(pool, files, "", 0)), 8);
    sweep(pool, files, "", 0);
    assert_int_equal(count_lines(files.results), 8);
}

TEST(only_what_changed_runs_again) {
    const SweepFiles files =
        sweep_files(pool, "box = 2,2\npc = sgs\n[plain]\n[file]\nkappa-file = k.txt\n");
    const char *const kappa = path_beside(pool, files.study, "k.txt");
    write_text(kappa, "1 1 1 1\n");
    const double energy = number_in(sweep(pool, files, "", 0), 1, "energy");
    write_text(files.study, "PC = sgs | none\nbox = 2,2\n[file]\nkappa-file = k.txt\n[plain]\n");
    sweep(pool, files, "", 0);
    assert_int_equal(count_lines(files.results), 4);
    write_text(kappa, "2 2 2 2\n");
    assert_close(number_in(sweep(pool, files, "", 0), 0, "energy"), energy / 2, 1e-12);
    assert_int_equal(count_lines(files.results), 6);
}

TEST(failures_are_records_and_a_raised_limit_retries_them) {
    const SweepFiles files = sweep_files(
        pool, "box = 8,8\npc = sgs\n[negative]\nkappa = x-0.5\n[short]\nmax-iterations = 1\n");
    const json_t *records = sweep(pool, files, "--memory-limit 1M", 1);
    assert_string_equal(text_in(records, 1, "failure"), "memory_limit");
    sweep(pool, files, "--memory-limit 1M", 1);
    assert_int_equal(count_lines(files.results), 2);
    records = sweep(pool, files, "", 1);
    assert_non_null(strstr(text_in(records, 0, "reason"), "kappa"));
    assert_string_equal(text_in(records, 1, "status"), "max_iterations");
    sweep(pool, files, "--retry", 1);
    assert_int_equal(count_lines(files.results), 5);
}

TEST(threads_and_mpi_work_in_one_child_after_another) {
    sweep(pool, sweep_files(pool, "box = 8,8 | 9,9\nthreads = 2\npc = boomeramg | sgs\n"), "", 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_killed_sweep_resumes),
        cmocka_unit_test(a_crash_costs_one_record),
        cmocka_unit_test(a_full_disk_and_a_torn_line_lose_nothing),
        cmocka_unit_test(only_what_changed_runs_again),
        cmocka_unit_test(failures_are_records_and_a_raised_limit_retries_them),
        cmocka_unit_test(threads_and_mpi_work_in_one_child_after_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
