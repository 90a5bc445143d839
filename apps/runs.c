#include "runs.h"

#include "launch.h"
#include "print/print.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

CairnStatus run_on_problem(ProblemTask *task, Invocation *invocation, CairnError *error) {
    CairnProblem *problem = NULL;
    TRY(launch_create_problem(invocation->options, &problem, error));
    const CairnStatus status = task(problem, invocation->options, invocation->records, error);
    cairn_problem_destroy(&problem);
    return status;
}

CairnStatus judge_runs(Invocation *invocation, CairnError *error) {
    for (int i = 0; i < cairn_records_count(invocation->records); i++) {
        const CairnRecord *const record = cairn_records_at(invocation->records, i);
        if (strcmp(cairn_record_text(record, "status"), "skipped") == 0) {
            return refuse(error, "--pc %s: %s", cairn_record_text(record, "requested"),
                          cairn_record_text(record, "reason"));
        }
        if (!cairn_record_solved(record)) {
            invocation->exit_status = EXIT_UNSOLVED;
        }
    }
    return CAIRN_OK;
}

void print_problem(const CairnRecord *record) {
    const char *const space = cairn_record_text(record, "space");
    const int64_t threads = cairn_record_integer(record, "threads");
    char where[48] = "";
    if (cairn_record_integer(record, "ranks") > 1) {
        snprintf(where, sizeof where, " on each of %" PRId64 " ranks",
                 cairn_record_integer(record, "ranks"));
    }
    char line[CAIRN_MESSAGE_SIZE];
    snprintf(line, sizeof line,
             "%.800s: %" PRId64 " %s%sunknowns, %" PRId64 " nonzeros, %" PRId64 " thread%s%s",
             cairn_record_text(record, "problem"), cairn_record_integer(record, "unknowns"),
             space != NULL ? space : "", space != NULL ? " " : "",
             cairn_record_integer(record, "nonzeros"), threads, threads == 1 ? "" : "s", where);
    print_wrapped(line, 0);
    putchar('\n');
}

void print_explain_hint(const CairnRecord *record) {
    enum { MANY_ITERATIONS = 40 };
    if (cairn_record_integer(record, "iterations") >= MANY_ITERATIONS ||
        cairn_record_text(record, "switched_from") != NULL) {
        printf("\nThat is slow. 'cairn explain' on this problem says why, and tries other "
               "methods%s.\n",
               cairn_record_integer(record, "ranks") > 1 ? " (on one rank)" : "");
    }
}

void print_profile(const CairnRecord *record) {
    static const Column columns[] = {
        {"stage", "stage", STYLE_PLAIN, 0},
        {"level", "level", STYLE_PLAIN, 0},
        {"phase", "phase", STYLE_PLAIN, 0},
        {"storage", "storage", STYLE_PLAIN, 0},
        {"calls", "calls", STYLE_PLAIN, 0},
        {"seconds", "seconds", STYLE_FIXED, 4},
        {"bandwidth_share", "share of bandwidth", STYLE_FIXED, 2},
        {0},
    };
    const CairnRecords *const rows = cairn_record_rows(record, "profile");
    if (rows != NULL) {
        printf("\nProfile of %s; the memory bandwidth measures %.1f GB/s\n\n",
               cairn_record_text(record, "pc"), cairn_record_real(record, "bandwidth") / 1e9);
        print_table(rows, columns);
    }
}
