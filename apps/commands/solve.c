#include "print/print.h"
#include "print/print_fluxes.h"
#include "runs.h"

static CairnStatus solve(const CairnProblem *problem, const CairnOptions *options,
                         CairnRecords *records, CairnError *error) {
    return cairn_solve(problem, options, NULL, records, error);
}

static CairnStatus run(Invocation *invocation, CairnError *error) {
    TRY(run_on_problem(solve, invocation, error));
    return judge_runs(invocation, error);
}

static void print(const CairnRecords *records) {
    static const Column columns[] = {
        {"settings", "method", STYLE_PLAIN, 0},
        {"switched_from", "in place of", STYLE_PLAIN, 0},
        {"switched_after", "from iteration", STYLE_PLAIN, 0},
        {"krylov", "krylov", STYLE_PLAIN, 0},
        {"status", "status", STYLE_PLAIN, 0},
        {"reason", "reason", STYLE_PLAIN, 0},
        {"iterations", "iterations", STYLE_PLAIN, 0},
        {"factor", "mean factor", STYLE_PLAIN, 3},
        {"residual", "residual", STYLE_SCIENTIFIC, 2},
        {"backward_error", "backward error", STYLE_SCIENTIFIC, 2},
        {"energy", "b'x", STYLE_PLAIN, 12},
        {"field_energy", "field energy", STYLE_PLAIN, 12},
        {"l2_error", "L2 error", STYLE_SCIENTIFIC, 4},
        {"h1_error", "H1 error", STYLE_SCIENTIFIC, 4},
        {"jump_error", "jump error", STYLE_SCIENTIFIC, 4},
        {"levels", "levels", STYLE_PLAIN, 0},
        {"level_unknowns", "their unknowns", STYLE_PLAIN, 0},
        {"level_nonzeros", "their nonzeros", STYLE_PLAIN, 0},
        {"operator_complexity", "complexity", STYLE_FIXED, 2},
        {"memory_bytes", "memory", STYLE_BYTES, 0},
        {"assemble_s", "assembly (s)", STYLE_SECONDS, 0},
        {"setup_s", "setup (s)", STYLE_SECONDS, 0},
        {"solve_s", "solve (s)", STYLE_SECONDS, 0},
        {"total_s", "total (s)", STYLE_SECONDS, 0},
        {"history", "history", STYLE_SCIENTIFIC, 1},
        {0},
    };
    print_problem(cairn_records_at(records, 0));
    print_fields(cairn_records_at(records, 0), columns);
    static const Column of_several[] = {
        {"solves", "solves", STYLE_PLAIN, 0},
        {"all_iterations", "all iterations", STYLE_PLAIN, 0},
        {0},
    };
    if (cairn_record_integer(cairn_records_at(records, 0), "solves") > 1) {
        print_fields(cairn_records_at(records, 0), of_several);
    }
    print_fluxes(cairn_records_at(records, 0));
    print_profile(cairn_records_at(records, 0));
    print_explain_hint(cairn_records_at(records, 0));
}

const Command command_solve = {
    .name = "solve",
    .usage = "PROBLEM [--pc METHOD] [--out FILE]",
    .summary = "solve a problem with one method",
    .examples = "  cairn solve --mesh data/meshes/part.msh --kappa inclusions=1e4 --out u.vtu\n"
                "  cairn solve --box 64,64 --dirichlet xmin=0 --dirichlet xmax=1 --pc gmg:cycle=w\n"
                "  cairn solve --matrix A.mtx --rhs b.mtx --out x.mtx\n",
    .runs_on_ranks = true,
    .create_options = cairn_solve_options,
    .run = run,
    .print_table = print,
};
