/* CG within the passes of a split cycle, for one right-hand side or for several side by side. The
 * steps, the residual and the tests are those of cg.c. */
#include "krylov/iteration.h"

#include "core/threads.h"
#include "linalg/split/split_cycle.h"
#include "linalg/vector.h"

#include <math.h>

/* One right-hand side. Once it has stopped, its steps have a length of 0. */
typedef struct {
    Iteration *iteration;
    Stop stop;
    double rho;
} Lane;

typedef struct {
    const SplitCycle *cycle;
    SplitVectors vectors;
    SplitSums sums;
    const Team *team;
    int count;
    Lane lanes[LANE_COUNT];
    double alpha[LANE_COUNT];
    double beta[LANE_COUNT];
} Recurrence;

static bool goes_on(const Recurrence *cg) {
    for (int k = 0; k < cg->count; k++) {
        if (cg->lanes[k].stop == STOP_NOT_YET) {
            return true;
        }
    }
    return false;
}

static void go_down(Recurrence *cg, const double *alpha) {
    cg->cycle->legs->down(cg->cycle->legs->state, &cg->vectors, alpha, &cg->sums);
    team_reduce(cg->team, REDUCE_SUM, cg->count, cg->sums.square);
}

static void correct(Recurrence *cg) {
    cg->cycle->correct(cg->cycle->state, &cg->sums);
    team_reduce(cg->team, REDUCE_SUM, cg->count, cg->sums.energy);
}

static void go_up(Recurrence *cg, const double *beta) {
    cg->cycle->legs->up(cg->cycle->legs->state, &cg->vectors, beta, &cg->sums);
    team_reduce(cg->team, REDUCE_SUM, cg->count, cg->sums.curvature);
}

/* Takes rho = (r, B r). A negative one makes B r the direction, as a witness against the matrix. */
static void turn(Recurrence *cg, int k, double last_rho) {
    Lane *const lane = &cg->lanes[k];
    lane->rho = cg->sums.energy[k];
    cg->beta[k] = lane->rho > 0 && last_rho > 0 ? lane->rho / last_rho : 0;
    if (lane->stop == STOP_NOT_YET && (!isfinite(lane->rho) || lane->rho == 0)) {
        lane->stop = STOP_BREAKDOWN;
    }
}

static void choose_step(Recurrence *cg, int k) {
    Lane *const lane = &cg->lanes[k];
    const double curvature = cg->sums.curvature[k];
    if (lane->rho < 0) {
        lane->stop = curvature < 0 ? STOP_INDEFINITE_MATRIX : STOP_INDEFINITE_PRECONDITIONER;
    } else if (!(curvature > 0 && isfinite(curvature))) {
        lane->stop = curvature <= 0 ? STOP_INDEFINITE_MATRIX : STOP_BREAKDOWN;
    } else {
        cg->alpha[k] = lane->rho / curvature;
        if (lane->iteration->steps != NULL) {
            lane->iteration->steps[lane->iteration->count] =
                (ConjugateStep){cg->alpha[k], cg->beta[k]};
        }
    }
}

static void copy_lane(const Recurrence *cg, int k, const double *wide, double *narrow) {
    const int width = cg->vectors.width;
    if (wide != narrow) {
        PARALLEL_FOR (i, cg->lanes[k].iteration->matrix.size) {
            narrow[i] = wide[i * width + k];
        }
    }
}

/* The first work vector is p, and the second its image. A pause needs only one of them, and keeps
 * the residual in the other. */
static double *paused_residual(const Recurrence *cg, int k) {
    return cg->lanes[k].iteration->work[cg->cycle->legs->multiplies];
}

static void judge_residual(Recurrence *cg, int k) {
    Lane *const lane = &cg->lanes[k];
    Iteration *const iteration = lane->iteration;
    const bool euclidean = iteration->options.norm == NORM_RESIDUAL;
    if (euclidean || cg->sums.square[k] == 0) {
        lane->stop = iteration_step(iteration, sqrt(cg->sums.square[k]));
    }
    if (lane->stop != STOP_NOT_YET && euclidean && iteration->count >= WORTH_CONTINUING) {
        copy_lane(cg, k, cg->vectors.image, iteration->work[1]);
        copy_lane(cg, k, cg->vectors.r, paused_residual(cg, k));
        iteration->paused_rho = lane->rho;
    }
}

static void judge_energy(Recurrence *cg, int k) {
    Lane *const lane = &cg->lanes[k];
    if (lane->iteration->options.norm != NORM_RESIDUAL) {
        lane->stop = iteration_step(lane->iteration, sqrt(fabs(cg->sums.energy[k])));
    }
    turn(cg, k, lane->rho);
}

static void for_running_lanes(Recurrence *cg, void (*work)(Recurrence *cg, int k)) {
    for (int k = 0; k < cg->count; k++) {
        if (cg->lanes[k].stop == STOP_NOT_YET) {
            work(cg, k);
        }
        if (cg->lanes[k].stop != STOP_NOT_YET) {
            cg->alpha[k] = cg->beta[k] = 0;
        }
    }
}

static void begin(Recurrence *cg, int k) {
    Lane *const lane = &cg->lanes[k];
    turn(cg, k, lane->rho);
    if (lane->stop == STOP_NOT_YET && lane->rho > 0) {
        const bool euclidean = lane->iteration->options.norm == NORM_RESIDUAL;
        lane->stop =
            iteration_begin(lane->iteration, sqrt(euclidean ? cg->sums.square[k] : lane->rho));
    }
}

/* A first lane with a rho continues from its last direction. */
static void run(Recurrence *cg) {
    const double *beta = cg->lanes[0].rho != 0 ? cg->beta : NULL;
    go_down(cg, NULL);
    correct(cg);
    for_running_lanes(cg, begin);
    for (; goes_on(cg); beta = cg->beta) {
        go_up(cg, beta);
        for_running_lanes(cg, choose_step);
        if (goes_on(cg)) {
            go_down(cg, cg->alpha);
            for_running_lanes(cg, judge_residual);
        }
        if (goes_on(cg)) {
            correct(cg);
            for_running_lanes(cg, judge_energy);
        }
    }
}

bool split_cg_applies(const Iteration *iteration) {
    return iteration->options.krylov == KRYLOV_CG && iteration->inverse.split != NULL &&
           iteration->inverse.split == iteration->matrix.split;
}

Stop split_cg_run(Iteration *iteration, double *x) {
    const SplitCycle *const cycle = iteration->inverse.split;
    Recurrence cg = {cycle, cycle->vectors, .team = iteration->matrix.team, .count = 1};
    cg.lanes[0] = (Lane){iteration, STOP_NOT_YET, iteration->continues ? iteration->paused_rho : 0};
    iteration->continues = false;
    iteration->paused_rho = 0;
    if (cg.lanes[0].rho != 0) {
        vector_copy(iteration->matrix.size, paused_residual(&cg, 0), iteration->residual);
    }
    cg.vectors.b = cg.vectors.r = iteration->residual;
    cg.vectors.p = iteration->work[0];
    cg.vectors.image = iteration->work[1];
    cg.vectors.swept = iteration->work[cycle->legs->multiplies ? 1 : 2];
    cg.vectors.x = x;
    run(&cg);
    return cg.lanes[0].stop;
}

Status split_cg_run_together(int count, const SharedRun *runs, Error *error) {
    SCRATCH_POOL(scratch);
    const SplitCycle *const narrow = runs->iteration->inverse.split;
    const Index size = runs->iteration->matrix.size;
    SplitCycle cycle;
    TRY(narrow->widen(&scratch, narrow->state, &cycle, error));
    Recurrence cg = {&cycle, cycle.vectors, .count = count};
    SplitVectors *const wide = &cg.vectors;
    ALLOCATE_ZEROED(&scratch, wide->r, size * LANE_COUNT);
    ALLOCATE_ZEROED(&scratch, wide->x, size * LANE_COUNT);
    ALLOCATE(&scratch, wide->p, size * LANE_COUNT);
    ALLOCATE(&scratch, wide->image, size * LANE_COUNT);
    ALLOCATE(&scratch, wide->swept, size * LANE_COUNT);
    for (int k = 0; k < count; k++) {
        cg.lanes[k] = (Lane){.iteration = runs[k].iteration, .stop = STOP_NOT_YET};
    }
    PARALLEL_FOR (i, size) {
        for (int k = 0; k < count; k++) {
            wide->r[i * LANE_COUNT + k] = runs[k].iteration->residual[i];
        }
    }
    wide->b = wide->r;
    run(&cg);
    PARALLEL_FOR (i, size) {
        for (int k = 0; k < count; k++) {
            runs[k].iteration->residual[i] = wide->r[i * LANE_COUNT + k];
            runs[k].x[i] += wide->x[i * LANE_COUNT + k];
        }
    }
    for (int k = 0; k < count; k++) {
        *runs[k].stop = cg.lanes[k].stop;
    }
    return CAIRN_OK;
}
