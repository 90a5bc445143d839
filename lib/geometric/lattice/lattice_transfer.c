#include "geometric/lattice/lattice_transfer.h"

#include "linalg/vector.h"

#include <string.h>

/* An odd line ends in a short cell, which is not regular. */
static LinePlan plan_line(const LatticeStep *step) {
    const Axis *const fine = &step->fine.axes[0];
    const Axis *const coarse = &step->coarse.axes[0];
    LinePlan plan = {fine->count, coarse->count, .halves = coarse->cells != fine->cells};
    if (!plan.halves) {
        return plan;
    }
    const Index last = MIN(coarse->first + coarse->count - 1, fine->cells / 2);
    plan.first = fine->first;
    plan.pairs = MAX(0, last - coarse->first);
    for (Index i = 0; i < fine->count; i++) {
        const bool is_paired = range_contains((Range){plan.first, plan.first + 2 * plan.pairs}, i);
        for (int side = 0; !is_paired && side < 2; side++) {
            const Index parent = lattice_parent(step, 0, i, side);
            if (parent >= 0 && parent < coarse->count) {
                plan.ends[side][plan.end_count[side]++] = (Kinship){i, parent};
            }
        }
    }
    return plan;
}

SPECIALISED void spread_line(const LinePlan *plan, const double *low, const double *high,
                             double *restrict fine) {
    if (!plan->halves) {
        for (Index i = 0; i < plan->length; i++) {
            fine[i] += 0.5 * (low[i] + high[i]);
        }
        return;
    }
    for (int side = 0; side < 2; side++) {
        for (int k = 0; k < plan->end_count[side]; k++) {
            fine[plan->ends[side][k].child] +=
                0.5 * (side == 0 ? low : high)[plan->ends[side][k].parent];
        }
    }
    double *const paired = fine + plan->first;
    for (Offset pair = 0; pair < plan->pairs; pair++) {
        paired[2 * pair] += 0.5 * (low[pair] + high[pair]);
        paired[2 * pair + 1] += 0.5 * (low[pair] + high[pair + 1]);
    }
}

/* The lines of the low and the high parents may be one. */
SPECIALISED void gather_line(const LinePlan *plan, const double *fine, const double weight[2],
                             double *low, double *high) {
    const double low_weight = weight[0];
    const double high_weight = weight[1];
    if (!plan->halves) {
#pragma omp simd
        for (Index i = 0; i < plan->length; i++) {
            const double value = fine[i];
            low[i] += low_weight * value;
            high[i] += high_weight * value;
        }
        return;
    }
    /* A high parent takes the odd vertex before it, a low one the odd vertex after it. */
    const double *const paired = fine + plan->first;
#pragma omp simd
    for (Offset pair = 1; pair < plan->pairs; pair++) {
        const double to_low = paired[2 * pair] + paired[2 * pair + 1];
        const double to_high = paired[2 * pair - 1] + paired[2 * pair];
        low[pair] += low_weight * to_low;
        high[pair] += high_weight * to_high;
    }
    if (plan->pairs > 0) {
        low[0] += low_weight * (paired[0] + paired[1]);
        high[0] += high_weight * paired[0];
        high[plan->pairs] += high_weight * paired[2 * plan->pairs - 1];
    }
    for (int side = 0; side < 2; side++) {
        for (int k = 0; k < plan->end_count[side]; k++) {
            (side == 0 ? low : high)[plan->ends[side][k].parent] +=
                weight[side] * fine[plan->ends[side][k].child];
        }
    }
}

VECTORISED static void spread_lines(const LatticeTransfer *transfer, int k, Range lines,
                                    const double *coarse, double *fine) {
    const LinePlan *const plan = &transfer->plans[k];
    for (Index line = lines.begin; line < lines.end; line++) {
        const double *parents[2];
        for (int side = 0; side < 2; side++) {
            const Index parent = transfer->parents[k][line][side];
            parents[side] =
                parent != NO_INDEX ? coarse + parent * plan->coarse_length : transfer->zeros;
        }
        spread_line(plan, parents[0], parents[1], fine + line * plan->length);
    }
}

/* Adds to the `wanted` coarse lines only. The other parent stands in, with no weight. */
VECTORISED static void gather_lines(const LatticeTransfer *transfer, int k, Range lines,
                                    Range wanted, const double *values, double *coarse) {
    const LinePlan *const plan = &transfer->plans[k];
    for (Index line = lines.begin; line < lines.end; line++, values += plan->length) {
        const Index *const parent = transfer->parents[k][line];
        const bool low = range_contains(wanted, parent[0]);
        const bool high = range_contains(wanted, parent[1]);
        if (low || high) {
            gather_line(plan, values, (double[]){low ? 0.5 : 0, high ? 0.5 : 0},
                        coarse + parent[!low] * plan->coarse_length,
                        coarse + parent[high] * plan->coarse_length);
        }
    }
}

static void spread_step(const LatticeTransfer *transfer, int k, const double *coarse,
                        double *fine) {
    const Lattice *const lattice = &transfer->steps[k].fine;
    const int parts = parts_for(lattice_size(lattice));
    FOR_EACH_PART (part, parts) {
        spread_lines(transfer, k, part_range(lattice_lines(lattice), parts, part), coarse, fine);
    }
}

/* What step k gathers into. */
static double *below_step(const LatticeTransfer *transfer, int k, double *coarse) {
    return k + 1 < transfer->count ? transfer->between[k] : coarse;
}

static void gather_step(const LatticeTransfer *transfer, int k, const double *fine,
                        double *coarse) {
    const LatticeStep *const step = &transfer->steps[k];
    const int parts = parts_for(lattice_size(&step->fine));
    vector_zero(lattice_size(&step->coarse), coarse);
    FOR_EACH_PART (part, parts) {
        gather_lines(transfer, k, (Range){0, lattice_lines(&step->fine)},
                     part_range(lattice_lines(&step->coarse), parts, part), fine, coarse);
    }
}

static Range lines_of(const LatticeTransfer *transfer, Range rows) {
    return (Range){rows.begin / transfer->lines.length, rows.end / transfer->lines.length};
}

static double *begin_gather(void *state, double *coarse) {
    const LatticeTransfer *const transfer = state;
    double *const sums = below_step(transfer, 0, coarse);
    vector_zero(lattice_size(&transfer->steps[0].coarse), sums);
    return sums;
}

static void gather_rows(void *state, Range rows, const double *values, double *sums) {
    gather_lines(state, 0, lines_of(state, rows), (Range){0, INDEX_MAX}, values, sums);
}

static void end_gather(void *state, double *coarse) {
    const LatticeTransfer *const transfer = state;
    for (int k = 1; k < transfer->count; k++) {
        gather_step(transfer, k, transfer->between[k - 1], below_step(transfer, k, coarse));
    }
}

static const double *begin_spread(void *state, const double *coarse) {
    const LatticeTransfer *const transfer = state;
    for (int k = transfer->count - 1; k > 0; k--) {
        vector_zero(lattice_size(&transfer->steps[k].fine), transfer->between[k - 1]);
        spread_step(transfer, k, coarse, transfer->between[k - 1]);
        coarse = transfer->between[k - 1];
    }
    return coarse;
}

static void spread_rows(void *state, Range rows, const double *values, double *fine) {
    spread_lines(state, 0, lines_of(state, rows), values, fine);
}

static void gather(void *state, const double *fine, double *coarse) {
    gather_step(state, 0, fine, below_step(state, 0, coarse));
    end_gather(state, coarse);
}

static void spread(void *state, const double *coarse, double *fine) {
    spread_step(state, 0, begin_spread(state, coarse), fine);
}

Status lattice_transfer(Pool *pool, const LatticeStep *steps, int count, Transfer *transfer,
                        Error *error) {
    LatticeTransfer *state = NULL;
    ALLOCATE_ZEROED(pool, state, 1);
    ALLOCATE_ZEROED(pool, state->zeros, steps->coarse.axes[0].count);
    state->count = count;
    memcpy(state->steps, steps, (size_t)count * sizeof *steps);
    for (int k = 1; k < count; k++) {
        ALLOCATE(pool, state->between[k - 1], lattice_size(&steps[k].fine));
    }
    for (int k = 0; k < count; k++) {
        state->plans[k] = plan_line(&steps[k]);
        ALLOCATE(pool, state->parents[k], lattice_lines(&steps[k].fine));
        for (Index line = 0; line < lattice_lines(&steps[k].fine); line++) {
            for (int side = 0; side < 2; side++) {
                state->parents[k][line][side] = lattice_parent_line(&steps[k], line, side);
            }
        }
    }
    const Axis *const axes = steps->fine.axes;
    const Index to_diagonal = axes[2].count > 1 ? axes[1].count + 1 : 1;
    state->lines = (LineTransfer){axes[0].count, to_diagonal,  begin_gather, gather_rows,
                                  end_gather,    begin_spread, spread_rows};
    *transfer = (Transfer){state, gather, spread, .lines = &state->lines};
    return CAIRN_OK;
}
