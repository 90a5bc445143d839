#include "commands/subcommand.h"
#include "data_folder.h"
#include "print/print.h"
#include "worker.h"

#include <stdio.h>
#include <string.h>

static CairnStatus run(Invocation *invocation, CairnError *error) {
    Path suite = {""};
    if (cairn_options_get(invocation->options, "study") == NULL) {
        TRY(data_path("speed-suite.ini", &suite, error));
    }
    for (int i = 0; i < invocation->operand_count; i++) {
        TRY(cairn_options_set(invocation->options, "section", invocation->operands[i], error));
    }
    SCOPED_WORKER(worker);
    cairn_options_listen(invocation->options, worker_log, NULL);
    TRY(cairn_bench(suite.chars, invocation->options, worker_runner(&worker), invocation->records,
                    error));
    const int count = cairn_records_count(invocation->records);
    int skipped = 0;
    for (int i = 0; i < count; i++) {
        const char *const verdict =
            cairn_record_text(cairn_records_at(invocation->records, i), "verdict");
        skipped += strcmp(verdict, "skipped") == 0;
        if (strcmp(verdict, "miss") == 0 || strcmp(verdict, "failed") == 0 || skipped == count) {
            invocation->exit_status = EXIT_UNSOLVED;
        }
    }
    return CAIRN_OK;
}

static bool any_has_other_text(const CairnRecords *records, const char *field, const char *usual) {
    for (int i = 0; i < cairn_records_count(records); i++) {
        const char *const text = cairn_record_text(cairn_records_at(records, i), field);
        if (text != NULL && strcmp(text, usual) != 0) {
            return true;
        }
    }
    return false;
}

static void print_if_limited(const CairnRecord *record, bool of_baseline) {
    const char *const status =
        cairn_record_text(record, of_baseline ? "baseline_status" : "status");
    if (status != NULL && strcmp(status, "limited") == 0) {
        char text[128];
        snprintf(text, sizeof text, "%s ends as limited, at a residual of %.1e",
                 of_baseline ? "the baseline" : "our method",
                 cairn_record_real(record, of_baseline ? "baseline_residual" : "residual"));
        print_entry(cairn_record_text(record, "case"), text, 21);
    }
}

static void print(const CairnRecords *records) {
    const bool has_verdicts = any_has_other_text(records, "verdict", "shown");
    const Column ours[] = {{"case", "case", STYLE_PLAIN, 0},
                           {"unknowns", "unknowns", STYLE_PLAIN, 0},
                           {"requested", "method", STYLE_PLAIN, 0},
                           {"iterations", "iterations", STYLE_PLAIN, 0},
                           {"setup_s", "setup (s)", STYLE_SECONDS, 0},
                           {"solve_s", "solve (s)", STYLE_SECONDS, 0},
                           {"total_s", "total (s)", STYLE_SECONDS, 0},
                           {"peak_memory_bytes", "peak", STYLE_BYTES, 0},
                           {"ratio", "ratio", STYLE_FIXED, 2},
                           {"required", "required", STYLE_PLAIN, 0},
                           {"goal", "goal", STYLE_PLAIN, 0},
                           {has_verdicts ? "verdict" : NULL, "verdict", STYLE_PLAIN, 0},
                           {0}};
    static const Column theirs[] = {{"case", "case", STYLE_PLAIN, 0},
                                    {"baseline_requested", "best baseline", STYLE_PLAIN, 0},
                                    {"baseline_iterations", "iterations", STYLE_PLAIN, 0},
                                    {"baseline_setup_s", "setup (s)", STYLE_SECONDS, 0},
                                    {"baseline_solve_s", "solve (s)", STYLE_SECONDS, 0},
                                    {"baseline_total_s", "total (s)", STYLE_SECONDS, 0},
                                    {"baseline_peak_memory_bytes", "peak", STYLE_BYTES, 0},
                                    {0}};
    static const Column reasons[] = {
        {"case", "case", STYLE_PLAIN, 0}, {"reason", "reason", STYLE_PLAIN, 0}, {0}};
    print_table(records, ours);
    if (any_has_other_text(records, "baseline_requested", "")) {
        putchar('\n');
        print_table(records, theirs);
    }
    if (any_has_other_text(records, "status", "converged") ||
        any_has_other_text(records, "baseline_status", "converged")) {
        putchar('\n');
    }
    for (int i = 0; i < cairn_records_count(records); i++) {
        print_if_limited(cairn_records_at(records, i), false);
        print_if_limited(cairn_records_at(records, i), true);
    }
    for (int i = 0; i < cairn_records_count(records); i++) {
        if (cairn_record_text(cairn_records_at(records, i), "reason") != NULL) {
            putchar('\n');
            print_fields(cairn_records_at(records, i), reasons);
        }
    }
}

const Command command_bench = {
    .name = "bench",
    .usage = "[CASE...] [--inputs FOLDER]",
    .summary = "time our methods against hypre at its best settings, on the speed suite",
    .examples = "cairn bench square cube\n"
                "cairn bench --inputs ~/meshes --format json\n"
                "cairn bench cube --set refine=3\n",
    .most_operands = INT_MAX,
    .create_options = cairn_bench_options,
    .run = run,
    .print_table = print,
};
