#include "interruption.h"
#include "print/print.h"
#include "runs.h"

#include <stdio.h>
#include <string.h>

/* They come first. */
static int count_solved(const CairnRecords *records) {
    int count = 0;
    while (count < cairn_records_count(records) &&
           cairn_record_solved(cairn_records_at(records, count))) {
        count++;
    }
    return count;
}

extern const Command command_compare;

static CairnStatus compare(const CairnProblem *problem, const CairnOptions *options,
                           CairnRecords *records, CairnError *error) {
    return cairn_compare_watched(problem, options, interruption_keep, NULL, records, error);
}

static CairnStatus run(Invocation *invocation, CairnError *error) {
    interruption_begin(&command_compare, invocation->format);
    const CairnStatus status = run_on_problem(compare, invocation, error);
    interruption_end();
    TRY(status);
    invocation->exit_status = count_solved(invocation->records) > 0 ? EXIT_SOLVED : EXIT_UNSOLVED;
    return CAIRN_OK;
}

static void print_remark(const char *label, const char *topic, const char *text) {
    char line[2 * CAIRN_MESSAGE_SIZE];
    snprintf(line, sizeof line, "%s: %s", topic, text);
    print_entry(label, line, 21);
}

static void print_remarks(const CairnRecord *record) {
    const char *const label = cairn_record_text(record, "label");
    const char *const requested = cairn_record_text(record, "requested");
    if (strcmp(label, requested) != 0) {
        print_remark(label, "stands for", requested);
    } else if (strcmp(requested, "auto") == 0 && cairn_record_solved(record)) {
        print_remark(label, "chose", cairn_record_text(record, "settings"));
    }
    char text[128];
    if (cairn_record_text(record, "switched_from") != NULL) {
        snprintf(text, sizeof text, "%s, after %d iterations",
                 cairn_record_text(record, "switched_from"),
                 (int)cairn_record_integer(record, "switched_after"));
        print_remark(label, "gave up", text);
    }
    if (cairn_record_text(record, "tied_with") != NULL) {
        char rival[CAIRN_MESSAGE_SIZE];
        snprintf(rival, sizeof rival, "within the spread of %s",
                 cairn_record_text(record, "tied_with"));
        print_remark(label, "tie (=)", rival);
    }
    if (cairn_record_type(record, "break_even") != CAIRN_FIELD_NULL) {
        snprintf(text, sizeof text, "beats the winner from %lld right-hand sides on",
                 (long long)cairn_record_integer(record, "break_even"));
        print_remark(label, "break-even", text);
    }
    if (cairn_record_text(record, "reason") != NULL) {
        print_remark(label, cairn_record_text(record, "status"),
                     cairn_record_text(record, "reason"));
    }
}

static void print(const CairnRecords *records) {
    static const Column columns[] = {
        {"label", "method", STYLE_PLAIN, 0},
        {"relative_time", "ratio", STYLE_FIXED, 2},
        {"tied_with", "", STYLE_MARK, 0},
        {"total_s", "total s", STYLE_SECONDS, 0},
        {"setup_s", "setup s", STYLE_SECONDS, 0},
        {"solve_s", "solve s", STYLE_SECONDS, 0},
        {"iterations", "iter", STYLE_PLAIN, 0},
        {"residual", "residual", STYLE_SCIENTIFIC, 1},
        {"levels", "levels", STYLE_PLAIN, 0},
        {"operator_complexity", "complexity", STYLE_FIXED, 2},
        {"memory_bytes", "memory", STYLE_BYTES, 0},
        {0},
    };
    static const Column details[] = {
        {"level_unknowns", "  unknowns", STYLE_PLAIN, 0},
        {"level_nonzeros", "  nonzeros", STYLE_PLAIN, 0},
        {"history", "  history", STYLE_SCIENTIFIC, 1},
        {0},
    };
    print_problem(cairn_records_at(records, 0));
    const int solved = count_solved(records);
    if (solved > 0) {
        print_first_rows(records, solved, columns);
    } else {
        puts("No method solved the problem.");
    }
    putchar('\n');
    for (int i = 0; i < cairn_records_count(records); i++) {
        print_remarks(cairn_records_at(records, i));
    }
    for (int i = 0; i < solved; i++) {
        const CairnRecord *const record = cairn_records_at(records, i);
        if (cairn_record_length(record, "history") +
            cairn_record_length(record, "level_unknowns")) {
            print_wrapped(cairn_record_text(record, "label"), 0);
            print_fields(record, details);
        }
        print_profile(record);
    }
}

const Command command_compare = {
    .name = "compare",
    .usage = "PROBLEM [--pc METHOD]...",
    .summary = "race every method that applies, ranked by setup + solve time",
    .examples = "  cairn compare --mesh data/meshes/part.msh --refine 2 --kappa inclusions=1e4\n"
                "  cairn compare --problem cube --refine 4 --pc gmg --pc boomeramg --repeat 3\n",
    .runs_on_ranks = true,
    .create_options = cairn_compare_options,
    .run = run,
    .print_table = print,
};
