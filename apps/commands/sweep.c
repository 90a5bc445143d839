#include "commands/subcommand.h"
#include "print/print.h"
#include "worker.h"

#include <stdio.h>
#include <string.h>

static bool is_unsolved(const CairnRecord *record) {
    const char *const status = cairn_record_text(record, "status");
    return status != NULL && !cairn_record_solved(record) && strcmp(status, "skipped") != 0;
}

static int count_unsolved(const CairnRecords *records) {
    int count = 0;
    for (int i = 0; i < cairn_records_count(records); i++) {
        count += is_unsolved(cairn_records_at(records, i));
    }
    return count;
}

static CairnStatus run(Invocation *invocation, CairnError *error) {
    SCOPED_WORKER(worker);
    cairn_options_listen(invocation->options, worker_log, NULL);
    TRY(cairn_sweep(invocation->operands[0], invocation->options, worker_runner(&worker),
                    invocation->records, error));
    invocation->exit_status = count_unsolved(invocation->records) > 0 ? EXIT_UNSOLVED : EXIT_SOLVED;
    return CAIRN_OK;
}

static void print(const CairnRecords *records) {
    static const Column planned[] = {{"section", "section", STYLE_PLAIN, 0},
                                     {"done", "done", STYLE_PLAIN, 0},
                                     {"command_line", "run", STYLE_PLAIN, 0},
                                     {0}};
    static const Column finished[] = {
        {"section", "section", STYLE_PLAIN, 0},     {"label", "run", STYLE_PLAIN, 0},
        {"unknowns", "unknowns", STYLE_PLAIN, 0},   {"iterations", "iterations", STYLE_PLAIN, 0},
        {"condition", "condition", STYLE_PLAIN, 4}, {"l2_error", "L2 error", STYLE_SCIENTIFIC, 2},
        {"total_s", "total (s)", STYLE_SECONDS, 0}, {"status", "status", STYLE_PLAIN, 0},
        {"reason", "reason", STYLE_PLAIN, 0},       {0}};
    const int count = cairn_records_count(records);
    const bool has_run = cairn_record_text(cairn_records_at(records, 0), "status") != NULL;
    print_table(records, has_run ? finished : planned);
    printf("\n%d run%s", count, count == 1 ? "" : "s");
    if (count_unsolved(records) > 0) {
        printf(", of which %d did not solve the problem", count_unsolved(records));
    }
    putchar('\n');
}

const Command command_sweep = {
    .name = "sweep",
    .usage = "STUDY.ini [--out RESULTS.jsonl]",
    .summary = "work through a grid of runs, and resume it after any interruption",
    .examples = "cairn sweep data/studies/contrast.ini --dry-run\n"
                "cairn sweep data/studies/contrast.ini --out contrast.jsonl\n"
                "cairn sweep scaling.ini --shard 2/8 --time-limit 10m --out scaling-2.jsonl\n",
    .least_operands = 1,
    .most_operands = 1,
    .create_options = cairn_sweep_options,
    .run = run,
    .print_table = print,
};
