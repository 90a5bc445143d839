#include "print/print.h"
#include "runs.h"

#include <stdio.h>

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
        {"out_levels", "levels in", STYLE_PLAIN, 0},
        {"settings", "method", STYLE_PLAIN, 0},
        {0},
    };
    static const Column of_levels[] = {
        {"level", "level", STYLE_PLAIN, 0},       {"unknowns", "unknowns", STYLE_PLAIN, 0},
        {"nonzeros", "nonzeros", STYLE_PLAIN, 0}, {"coarsening", "coarsening", STYLE_PLAIN, 0},
        {"solver", "solver", STYLE_PLAIN, 0},     {0},
    };
    print_fields(cairn_records_at(records, 0), columns);
    const CairnRecords *const levels =
        cairn_record_rows(cairn_records_at(records, 0), "level_table");
    if (levels != NULL) {
        putchar('\n');
        print_table(levels, of_levels);
    }
}

const Command command_export = {
    .name = "export",
    .usage = "PROBLEM --out-matrix|--out-rhs|--out-mass FILE | --out-levels DIR",
    .summary = "write the system as Matrix Market files, for other tools",
    .examples = "  cairn export --problem cube --refine 2 --out-matrix A.mtx --out-rhs b.mtx\n"
                "  cairn export --box 64,64 --pc amg --out-levels levels\n",
    .create_options = cairn_export_options,
    .run = run,
    .print_table = print,
};
