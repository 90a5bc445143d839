#include "print/print.h"
#include "runs.h"

static CairnStatus run(Invocation *invocation, CairnError *error) {
    TRY(run_on_problem(cairn_spectrum, invocation, error));
    return judge_runs(invocation, error);
}

static void print(const CairnRecords *records) {
    static const Column columns[] = {
        {"settings", "method", STYLE_PLAIN, 0},
        {"status", "status", STYLE_PLAIN, 0},
        {"reason", "reason", STYLE_PLAIN, 0},
        {"estimate", "estimate", STYLE_PLAIN, 0},
        {"iterations", "steps", STYLE_PLAIN, 0},
        {"smallest_eigenvalues", "smallest eigenvalues", STYLE_PLAIN, 5},
        {"lambda_max", "largest eigenvalue", STYLE_PLAIN, 5},
        {"condition", "condition number", STYLE_PLAIN, 5},
        {"effective_conditions", "effective, m = 1, 2...", STYLE_PLAIN, 5},
        {0},
    };
    print_problem(cairn_records_at(records, 0));
    print_fields(cairn_records_at(records, 0), columns);
}

const Command command_spectrum = {
    .name = "spectrum",
    .usage = "PROBLEM [--pc METHOD]",
    .summary = "extreme eigenvalues and condition numbers of the preconditioned matrix",
    .examples = "  cairn spectrum --problem cube --refine 1 --space cr --kappa 1=1e-5 --pc gmg\n",
    .runs_on_ranks = true,
    .create_options = cairn_spectrum_options,
    .run = run,
    .print_table = print,
};
