#include "print/print.h"
#include "runs.h"

static CairnStatus run(Invocation *invocation, CairnError *error) {
    return run_on_problem(cairn_export, invocation, error);
}

static void print(const CairnRecords *records) {
    static const Column columns[] = {
        {"problem", "problem", STYLE_PLAIN, 0},
        {"space", "space", STYLE_PLAIN, 0},
        {"unknowns", "unknowns", STYLE_PLAIN, 0},
        {"nonzeros", "nonzeros", STYLE_PLAIN, 0},
        {"symmetric", "symmetric", STYLE_PLAIN, 0},
        {"out_matrix", "matrix", STYLE_PLAIN, 0},
        {"out_rhs", "right-hand side", STYLE_PLAIN, 0},
        {"out_mass", "mass matrix", STYLE_PLAIN, 0},
        {0},
    };
    print_fields(cairn_records_at(records, 0), columns);
}

const Command command_export = {
    .name = "export",
    .usage = "PROBLEM --out-matrix A.mtx --out-rhs b.mtx [--out-mass M.mtx]",
    .summary = "write the system as Matrix Market files, for other tools",
    .examples = "  cairn export --problem cube --refine 2 --out-matrix A.mtx --out-rhs b.mtx\n",
    .create_options = cairn_export_options,
    .run = run,
    .print_table = print,
};
