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

static bool have_run(const CairnRecords *records) {
    return cairn_records_count(records) > 0 &&
           cairn_record_text(cairn_records_at(records, 0), "status") != NULL;
}

static CairnStatus run(Invocation *invocation, CairnError *error) {
    SCOPED_WORKER(worker);
    cairn_options_listen(invocation->options, worker_log, NULL);
    TRY(cairn_sweep(invocation->operands[0], invocation->options, worker_runner(&worker),
                    invocation->records, error));
    invocation->exit_status = count_unsolved(invocation->records) > 0 ? EXIT_UNSOLVED : EXIT_SOLVED;
    /* CSV and JSON stay as in the results file. */
    return invocation->format == FORMAT_TABLE && have_run(invocation->records)
               ? cairn_report_rank(invocation->records, error)
               : CAIRN_OK;
}

/* The method of a record that is the fastest on its problem, in a tie or not; otherwise NULL. */
static const char *leader_at(const CairnRecords *records, int index, bool is_tied) {
    const CairnRecord *const record = cairn_records_at(records, index);
    return cairn_record_real(record, "place") == 1 && cairn_record_flag(record, "tied") == is_tied
               ? cairn_record_text(record, "method")
               : NULL;
}

static int count_wins(const CairnRecords *records, int end, const char *method) {
    int wins = 0;
    for (int i = 0; i < end; i++) {
        const char *const winner = leader_at(records, i, false);
        wins += winner != NULL && strcmp(winner, method) == 0;
    }
    return wins;
}

static void print_tally(const CairnRecords *records) {
    enum { INDENT = 21 };
    const int count = cairn_records_count(records);
    int races = 0;
    int ties = 0;
    for (int i = 0; i < count; i++) {
        ties += leader_at(records, i, true) != NULL;
        races += leader_at(records, i, true) != NULL || leader_at(records, i, false) != NULL;
    }
    char text[96];
    for (int i = 0; i < count; i++) {
        const char *const winner = leader_at(records, i, false);
        if (winner != NULL && count_wins(records, i, winner) == 0) {
            snprintf(text, sizeof text, "the fastest in %d of %d",
                     count_wins(records, count, winner), races);
            print_entry(winner, text, INDENT);
        }
    }
    if (ties > 0) {
        snprintf(text, sizeof text, "in %d of %d: the lead is within the spread", ties, races);
        print_entry("a tie (=)", text, INDENT);
    }
}

static void print(const CairnRecords *records) {
    static const Column planned[] = {{"section", "section", STYLE_PLAIN, 0},
                                     {"done", "done", STYLE_PLAIN, 0},
                                     {"command_line", "run", STYLE_PLAIN, 0},
                                     {0}};
    static const Column finished[] = {{"section", "section", STYLE_PLAIN, 0},
                                      {"label", "run", STYLE_PLAIN, 0},
                                      {"unknowns", "unknowns", STYLE_PLAIN, 0},
                                      {"iterations", "iterations", STYLE_PLAIN, 0},
                                      {"condition", "condition", STYLE_PLAIN, 4},
                                      {"l2_error", "L2 error", STYLE_SCIENTIFIC, 2},
                                      {"total_s", "total (s)", STYLE_SECONDS, 0},
                                      {"relative_time", "ratio", STYLE_FIXED, 2},
                                      {"tied", "", STYLE_MARK, 0},
                                      {"status", "status", STYLE_PLAIN, 0},
                                      {"reason", "reason", STYLE_PLAIN, 0},
                                      {0}};
    const int count = cairn_records_count(records);
    print_table(records, have_run(records) ? finished : planned);
    printf("\n%d run%s", count, count == 1 ? "" : "s");
    if (count_unsolved(records) > 0) {
        printf(", of which %d did not solve the problem", count_unsolved(records));
    }
    putchar('\n');
    print_tally(records);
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
