#include "run/more_solves.h"

#include "core/machine.h"
#include "core/random.h"
#include "core/spare_pages.h"
#include "core/timer.h"
#include "system/bare/plain_form.h"

Status solves_count(const CairnProblem *problem, const RunOptions *options, int *count,
                    Error *error) {
    REQUIRE(problem->more_columns == 0 || options->solves == 1, CAIRN_ERROR_INPUT,
            "--solves cannot be combined with a --rhs file of several columns");
    *count = problem->more_columns + options->solves;
    return CAIRN_OK;
}

/* Wide passes cost as much as two or three single ones, and need this many vectors for each lane.
 */
enum { FEWEST_TOGETHER = 3, VECTORS_OF_LANE = 10 };

static bool has_room_for_lanes(Index rows) {
    const double bytes = (double)rows * sizeof(double) * VECTORS_OF_LANE * LANE_COUNT;
    return bytes < 1e8 || bytes < machine_memory().available;
}

void batch_solve(Pool *pool, const KrylovOptions *options, const Run *run, Batch *batch) {
    if (!run->is_set_up || batch->count < FEWEST_TOGETHER ||
        !krylov_solves_together(batch->systems, &run->preconditioner, options) ||
        !has_room_for_lanes(batch->systems->matrix.rows)) {
        return;
    }
    KrylovOptions watched = *options;
    watched.gives_up = run->preconditioner.stronger != NULL;
    watched.limit_seconds *= batch->count;
    const double start = timer_now();
    Error failure;
    spare_pages_begin();
    const Status status =
        krylov_solve_together(pool, batch->count, batch->systems, &run->preconditioner, &watched,
                              batch->x, batch->results, &failure);
    spare_pages_end();
    batch->seconds = (timer_now() - start) / batch->count;
    /* Whatever has gone wrong is met again alone, where it is mended or reported. */
    for (int k = 0; k < batch->count; k++) {
        const KrylovResult *const result = &batch->results[k];
        batch->has_ended[k] = status == CAIRN_OK && (result->outcome <= OUTCOME_LIMITED ||
                                                     result->outcome == OUTCOME_STOPPED);
    }
}

Status batch_finish(Pool *pool, const KrylovOptions *options, const Batch *batch, int k, Run *run,
                    Error *error) {
    if (!batch->has_ended[k]) {
        const KrylovOptions own = krylov_options_after(options, k, batch->systems->matrix.rows);
        TRY(run_iterate(pool, &batch->systems[k], &own, batch->x[k], run, error));
        run->solve_seconds += batch->seconds;
        return CAIRN_OK;
    }
    run->has_iterated = true;
    run->result = batch->results[k];
    run->solve_seconds = batch->seconds;
    run->solves = 1;
    run->all_iterations = run->result.iterations;
    return CAIRN_OK;
}

/* A load that the plain form can balance, with none on the unknowns that it fixes. */
static Status draw_rhs(const System *given, int number, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = system_in_plain_form(given);
    const PlainForm *const form = given->plain;
    const Index rows = system->matrix.rows;
    const bool is_lopsided = system->null_space.is_lopsided;
    double *amounts = NULL;
    double *drawn = rhs;
    ALLOCATE(&scratch, amounts, system->null_space.count);
    if (is_lopsided) {
        ALLOCATE(&scratch, drawn, rows);
    }
    Random random = {(uint64_t)number + ((uint64_t)system_share(system).first << 32)};
    for (Index i = 0; i < rows; i++) {
        drawn[i] = random_real(&random, -1, 1);
    }
    TRY(team_check(system_team(system), error));
    if (!is_lopsided) {
        null_space_project(&system->null_space, rhs, amounts);
    } else { /* only a product is known to lie in the range */
        csr_multiply(&system->matrix, drawn, rhs);
        if (system->border != NULL) {
            border_add(system->border, drawn, rhs);
        }
    }
    for (Index i = 0; form != NULL && i < rows; i++) {
        rhs[i] = form->is_fixed[i] ? 0 : rhs[i] / form->factor[i];
    }
    return CAIRN_OK;
}

static void add_earlier_solves(const Run *before, Run *run) {
    run->solves += before->solves;
    run->all_iterations += before->all_iterations;
    run->solve_seconds += before->solve_seconds;
    run->sent_bytes += before->sent_bytes;
    run->sent_messages += before->sent_messages;
    if (run_solved(run)) {
        run->result = before->result;
    }
}

Status run_all_solves(Pool *pool, const CairnProblem *problem, const KrylovOptions *options,
                      int count, double *x, double *more, Run *run, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = &problem->system;
    const Offset rows = system->matrix.rows;
    const bool shares = run->is_set_up && count >= FEWEST_TOGETHER &&
                        krylov_solves_together(system, &run->preconditioner, options);
    const int width = shares ? MIN(count, LANE_COUNT) : 1;
    double *drawn = NULL;
    double *unkept = NULL;
    ALLOCATE(&scratch, drawn, count > 1 && problem->more_columns == 0 ? rows * width : 0);
    ALLOCATE(&scratch, unkept, count > 1 && more == NULL ? rows * width : 0);
    for (int first = 0; first < count && (first == 0 || run_solved(run)); first += width) {
        Batch batch = {.count = MIN(width, count - first)};
        for (int k = 0, number = first; k < batch.count; k++, number++) {
            batch.systems[k] = *system;
            batch.x[k] = number == 0    ? x
                         : more != NULL ? more + (number - 1) * rows
                                        : unkept + k * rows;
            if (number > 0 && problem->more_columns == 0) {
                TRY(draw_rhs(system, number, drawn + k * rows, error));
                batch.systems[k].rhs = drawn + k * rows;
            } else if (number > 0) {
                batch.systems[k].rhs = system->rhs + number * rows;
            }
        }
        const KrylovOptions rest = krylov_options_after(options, first, (Index)rows);
        batch_solve(pool, &rest, run, &batch);
        for (int k = 0; k < batch.count && (k == 0 || run_solved(run)); k++) {
            const Run before = *run;
            TRY(batch_finish(pool, &rest, &batch, k, run, error));
            if (first + k > 0) {
                add_earlier_solves(&before, run);
            }
        }
    }
    return CAIRN_OK;
}
