#include "commands/subcommand.h"

#include <limits.h>
#include <stdio.h>

static CairnStatus run(Invocation *invocation, CairnError *error) {
    return cairn_report((const char *const *)invocation->operands, invocation->operand_count,
                        invocation->options, invocation->records, error);
}

static void print(const CairnRecords *records) {
    const CairnRecord *const record = cairn_records_at(records, 0);
    if (cairn_record_text(record, "text") != NULL) {
        fputs(cairn_record_text(record, "text"), stdout);
        return;
    }
    fprintf(stderr, "Wrote %s (runs: %d, not solved: %d, figures: %d)\n",
            cairn_record_text(record, "out"), (int)cairn_record_integer(record, "runs"),
            (int)cairn_record_integer(record, "unsolved"),
            (int)cairn_record_integer(record, "figures"));
}

const Command command_report = {
    .name = "report",
    .usage = "RESULTS... [--out report.html]",
    .summary = "turn results into a page of tables and figures, or a pivot table",
    .examples = "  cairn report results.jsonl --out report.html --figures figures\n"
                "  cairn report results.jsonl --rows refine --columns method --format latex\n",
    .least_operands = 1,
    .most_operands = INT_MAX,
    .create_options = cairn_report_options,
    .run = run,
    .print_table = print,
};
