#include <cairn/parallel.h>

#include "core/threads.h"
#include "core/timer.h"
#include "parallel/caller_rows.h"
#include "run/problem/given_nodes.h"
#include "run/problem/problem_setup.h"

#include <math.h>

typedef struct {
    MPI_Comm comm;
    ProblemBuilder *build;
    const void *input;
} SharedInput;

/* A lone rank makes an ordinary problem. */
static Status build_on_ranks(CairnProblem *problem, const void *context, Error *error) {
    const SharedInput *const shared = context;
    int count = 0;
    MPI_Comm_size(shared->comm, &count);
    if (count > 1) {
        TRY(ranks_create(&problem->pool, shared->comm, &problem->ranks, error));
    }
    Team *const team = problem->ranks.team;
    TRY(team_settle(team, shared->build(problem, shared->input, error), error));
    problem->assemble_seconds = team_max(team, problem->assemble_seconds);
    return CAIRN_OK;
}

static Status create(SharedInput shared, CairnProblem **problem, Error *error) {
    int started = 0;
    int ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    *problem = NULL;
    REQUIRE(started && !ended && shared.comm != MPI_COMM_NULL, CAIRN_ERROR_INPUT,
            "a problem on several ranks needs a communicator, between MPI_Init and MPI_Finalize");
    return problem_build(build_on_ranks, &shared, problem, error);
}

Status cairn_problem_create_on(MPI_Comm comm, const CairnOptions *options, CairnProblem **problem,
                               Error *error) {
    return create((SharedInput){comm, problem_build_from_options, options}, problem, error);
}

typedef struct {
    const CairnRowBlock *block;
    const double *rhs;
    const CairnNodes *nodes;
} RowsInput;

static Status check_rows(const CairnRowBlock *block, Share share, Error *error) {
    for (Index i = 0; i < block->rows; i++) {
        const long long row = share.first + i;
        REQUIRE(block->row_start[i] <= block->row_start[i + 1], CAIRN_ERROR_INPUT,
                "row %lld of the matrix ends before it starts", row);
        REQUIRE(block->row_start[i + 1] == 0 || (block->column != NULL && block->value != NULL),
                CAIRN_ERROR_INPUT, "the matrix has no columns or no values");
        for (Offset k = block->row_start[i]; k < block->row_start[i + 1]; k++) {
            REQUIRE(block->column[k] >= 0 && block->column[k] < share.total, CAIRN_ERROR_INPUT,
                    "row %lld of the matrix has column %lld, outside 0..%lld", row,
                    (long long)block->column[k], (long long)share.total - 1);
            REQUIRE(isfinite(block->value[k]), CAIRN_ERROR_INPUT,
                    "entry (%lld, %lld) is not finite", row, (long long)block->column[k]);
        }
    }
    return CAIRN_OK;
}

static Status copy_rows(Pool *pool, const CairnRowBlock *given, Share share, RowBlock *block,
                        Error *error) {
    SCRATCH_POOL(scratch);
    GlobalRows rows;
    TRY(check_rows(given, share, error));
    const Offset entries = given->row_start[given->rows];
    TRY(global_rows_allocate(&scratch, given->rows, entries, &rows, error));
    for (Index i = 0; i <= given->rows; i++) {
        rows.row_start[i] = given->row_start[i];
    }
    for (Offset k = 0; k < entries; k++) {
        rows.column[k] = given->column[k];
        rows.value[k] = given->value[k];
    }
    return row_block_from_global(pool, &rows, share, share, block, error);
}

static Status build_from_rows(CairnProblem *problem, const void *context, Error *error) {
    const RowsInput *const input = context;
    const Index count = input->block->rows;
    Pool *const pool = &problem->pool;
    Team *const team = problem->ranks.team;
    USE_THREADS(1);
    const double start = timer_now();
    REQUIRE(count >= 0 && input->block->row_start != NULL && input->block->row_start[0] == 0,
            CAIRN_ERROR_INPUT, "a row block needs a count of rows, and offsets that start from 0");
    TRY(team_check(team, error));
    const Share share = team != NULL ? team_share(team, count) : (Share){0, count, count};
    RowBlock block;
    const double *rhs = NULL;
    TRY(copy_rows(pool, input->block, share, &block, error));
    TRY(copy_rhs(pool, count, input->rhs, &rhs, error));
    Nodes nodes;
    TRY(nodes_from_given(pool, team, count, input->nodes, NULL, &nodes, error));
    if (team != NULL) {
        TRY(system_from_row_block(pool, &problem->ranks, &block, rhs, nodes, &problem->system,
                                  error));
    } else {
        problem->system =
            (System){.matrix = block.own, .rhs = rhs, .block_size = 1, .nodes = nodes};
        TRY(system_examine(pool, &problem->system, error));
    }
    problem->name = "matrix";
    problem->assemble_seconds = timer_now() - start;
    return CAIRN_OK;
}

Status cairn_problem_from_row_blocks(MPI_Comm comm, const CairnRowBlock *block, const double *rhs,
                                     CairnProblem **problem, Error *error) {
    return cairn_problem_from_row_blocks_with_nodes(comm, block, rhs, NULL, problem, error);
}

Status cairn_problem_from_row_blocks_with_nodes(MPI_Comm comm, const CairnRowBlock *block,
                                                const double *rhs, const CairnNodes *nodes,
                                                CairnProblem **problem, Error *error) {
    return create((SharedInput){comm, build_from_rows, &(RowsInput){block, rhs, nodes}}, problem,
                  error);
}
