#include "print/print.h"
#include "runs.h"

#include <stdio.h>

static CairnStatus run(Invocation *invocation, CairnError *error) {
    TRY(run_on_problem(cairn_explain, invocation, error));
    return judge_runs(invocation, error);
}

static void print_levels(const CairnRecord *record) {
    static const Column columns[] = {
        {"level", "level", STYLE_PLAIN, 0},
        {"unknowns", "unknowns", STYLE_PLAIN, 0},
        {"nonzeros", "entries", STYLE_PLAIN, 0},
        {"coarsening", "coarsening", STYLE_PLAIN, 0},
        {"ratio", "by", STYLE_FIXED, 1},
        {"solver", "solver", STYLE_PLAIN, 0},
        {"setup_s", "setup (s)", STYLE_SECONDS, 0},
        {"visit_s", "visit (s)", STYLE_SCIENTIFIC, 1},
        {"factor", "factor", STYLE_FIXED, 3},
        {"at_fault", "at fault", STYLE_ARROW, 0},
        {0},
    };
    const CairnRecords *const rows = cairn_record_rows(record, "level_table");
    if (rows != NULL) {
        putchar('\n');
        print_table(rows, columns);
        print_wrapped(cairn_record_text(record, "level_note"), 0);
    }
}

static void print(const CairnRecords *records) {
    const CairnRecord *const record = cairn_records_at(records, 0);
    print_problem(record);
    print_wrapped(cairn_record_text(record, "summary"), 0);
    print_levels(record);
    const int count = cairn_record_length(record, "causes");
    printf("\nCauses\n%s", count == 0 ? "  None was found.\n" : "");
    for (int i = 0; i < count; i++) {
        print_wrapped(cairn_record_item_text(record, "causes", i), printf("  %d. ", i + 1));
    }
    if (cairn_record_text(record, "slowest_error") != NULL) {
        putchar('\n');
        print_wrapped(cairn_record_text(record, "slowest_error"), 0);
    }
    if (cairn_record_text(record, "error_picture") != NULL) {
        printf("\n%s\n", cairn_record_text(record, "error_picture"));
    }
    printf("\nAdvice\n");
    print_wrapped(cairn_record_text(record, "advice_note"), printf("  "));
}

const Command command_explain = {
    .name = "explain",
    .usage = "PROBLEM [--pc METHOD] [--report FILE]",
    .summary = "why a method is as slow as it is, and what would be faster",
    .examples = "  cairn explain --problem inclusions --box 96,96 --contrast 1e6 --pc gmg\n"
                "  cairn explain --matrix A.mtx --report why.html\n",
    .create_options = cairn_explain_options,
    .run = run,
    .print_table = print,
};
