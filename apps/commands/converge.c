#include "print/print.h"
#include "runs.h"

static CairnStatus run(Invocation *invocation, CairnError *error) {
    TRY(cairn_converge(invocation->options, invocation->records, error));
    return judge_runs(invocation, error);
}

static void print(const CairnRecords *records) {
    static const Column columns[] = {
        {"refine", "level", STYLE_PLAIN, 0},
        {"agglomerates", "agglomerates", STYLE_PLAIN, 0},
        {"unknowns", "unknowns", STYLE_PLAIN, 0},
        {"l2_error", "L2 error", STYLE_SCIENTIFIC, 3},
        {"l2_order", "order", STYLE_FIXED, 2},
        {"h1_error", "H1 error", STYLE_SCIENTIFIC, 3},
        {"h1_order", "order", STYLE_FIXED, 2},
        {"jump_error", "jump error", STYLE_SCIENTIFIC, 3},
        {"jump_order", "order", STYLE_FIXED, 2},
        {"prolongation_error", "prolonged", STYLE_SCIENTIFIC, 3},
        {"projection_error", "projected", STYLE_SCIENTIFIC, 3},
        {"iterations", "iter", STYLE_PLAIN, 0},
        {"status", "status", STYLE_PLAIN, 0},
        {0},
    };
    print_table(records, columns);
    for (int i = 0; i < cairn_records_count(records); i++) {
        const CairnRecord *const record = cairn_records_at(records, i);
        if (!cairn_record_solved(record)) {
            print_entry(cairn_record_text(record, "status"), cairn_record_text(record, "reason"),
                        18);
            return;
        }
    }
}

const Command command_converge = {
    .name = "converge",
    .usage = "PROBLEM --refine A..B --exact EXPR",
    .summary = "errors and observed orders under refinement",
    .examples = "  cairn converge --box 4,4 --refine 0..4 --space p2 \\\n"
                "      --exact 'exp(x)*sin(y)' --dirichlet 'exp(x)*sin(y)' --source 0\n",
    .create_options = cairn_converge_options,
    .run = run,
    .print_table = print,
};
