/* The Galerkin product on a lattice, with no prolongation matrix and no searching.
 *
 * A coarse vertex has the code x + 3y + 9z, so the difference of two neighbours' codes names their
 * place in a 27-point stencil; the low byte of a code is enough for that. Each entry of the lower
 * triangle, and half the diagonal, goes to the four pairs of parents. That gives stencils C with
 * P' A P = C + C'. */
#include "geometric/lattice/lattice.h"

#include "core/parts.h"
#include "core/threads.h"
#include "linalg/kernels/stencil.h"
#include "linalg/product.h"

#include <string.h>

enum { POINTS = 27, CENTRE = 13 };

typedef struct {
    uint8_t of_parent[2];
} Codes;

typedef struct {
    double at[POINTS];
} Neighbourhood;

typedef struct {
    const LatticeStep *step;
    const Csr *matrix;
    const Stencil *stencil;
    Codes *codes;  /* of each fine unknown */
    Index stride;  /* between fine lines whose parents are adjacent along y */
    bool *repeats; /* for each fine line: it is the one a stride earlier, moved along */
    int parts;
    Csr slices[MAX_THREADS];
} GalerkinJob;

static Codes line_codes(const LatticeStep *step, Index line) {
    const Index count = step->fine.axes[1].count;
    Codes codes;
    for (int side = 0; side < 2; side++) {
        codes.of_parent[side] = (uint8_t)(3 * lattice_parent(step, 1, line % count, side) +
                                          9 * lattice_parent(step, 2, line / count, side));
    }
    return codes;
}

VECTORISED static void add_codes(Index length, Codes of_line, const Codes *restrict along_x,
                                 Codes *restrict codes) {
    for (Index x = 0; x < length; x++) {
        for (int side = 0; side < 2; side++) {
            codes[x].of_parent[side] =
                (uint8_t)(of_line.of_parent[side] + along_x[x].of_parent[side]);
        }
    }
}

static bool line_repeats(const GalerkinJob *job, Index line) {
    const Axis *const axes = job->step->fine.axes;
    const Index y = line % axes[1].count;
    /* The last vertex of an axis has parents of its own kind. */
    if (y < job->stride || y + 1 + axes[1].first >= axes[1].cells) {
        return false;
    }
    const Index shift = job->stride * axes[0].count;
    const Range rows = {line * axes[0].count, (line + 1) * axes[0].count};
    return (job->stencil != NULL && stencil_shares_weights(job->stencil, rows, shift)) ||
           csr_rows_repeat(job->matrix, rows, shift);
}

/* Where kappa is piecewise constant, most coarse lines have the stencils of the one before. */
static bool children_repeat(const GalerkinJob *job, Index line) {
    for (int side = 0; side < 2; side++) {
        Index children[MAX_CHILD_LINES];
        Index earlier[MAX_CHILD_LINES];
        const int count = lattice_child_lines(job->step, line, side, children);
        if (count != lattice_child_lines(job->step, line - 1, side, earlier)) {
            return false;
        }
        for (int k = 0; k < count; k++) {
            if (!job->repeats[children[k]] || children[k] != earlier[k] + job->stride) {
                return false;
            }
        }
    }
    return true;
}

/* Even and odd vertices go in turn, so that consecutive rows add to different stencils. */
VECTORISED static void add_line(const GalerkinJob *job, Index line, int side,
                                Neighbourhood *halves) {
    const LatticeStep step = *job->step;
    const Csr matrix = *job->matrix;
    const Codes *const codes = job->codes;
    for (Index parity = 0; parity < 2; parity++) {
        for (Index x = parity; x < step.fine.axes[0].count; x += 2) {
            const Index parent = lattice_parent(&step, 0, x, side);
            if (parent < 0 || parent == step.coarse.axes[0].count) {
                continue;
            }
            const Index row = line * step.fine.axes[0].count + x;
            const int origin = CENTRE - codes[row].of_parent[side];
            double *const at = halves[parent].at;
            Offset k = matrix.row_start[row];
            for (; matrix.column[k] < row; k++) {
                const double quarter = 0.25 * matrix.value[k];
                const Codes target = codes[matrix.column[k]];
                at[(uint8_t)(origin + target.of_parent[0])] += quarter;
                at[(uint8_t)(origin + target.of_parent[1])] += quarter;
            }
            at[CENTRE] += 0.125 * matrix.value[k];
            at[(uint8_t)(origin + codes[row].of_parent[1 - side])] += 0.125 * matrix.value[k];
        }
    }
}

/* C for the coarse lines near the one being written, in a ring that stays in cache. */
typedef struct {
    Index lines;
    Index length;
    Neighbourhood *halves;
    Index *version; /* of each coarse line; one that repeats the line before shares its version */
} Ring;

static Neighbourhood *ring_line(const Ring *ring, Index line) {
    return ring->halves + ring->version[line] % ring->lines * ring->length;
}

static void fill_line(const GalerkinJob *job, const Ring *ring, Index line) {
    Neighbourhood *const halves = ring_line(ring, line);
    memset(halves, 0, (size_t)ring->length * sizeof *halves);
    for (int side = 0; side < 2; side++) {
        Index children[MAX_CHILD_LINES];
        const int count = lattice_child_lines(job->step, line, side, children);
        for (int k = 0; k < count; k++) {
            add_line(job, children[k], side, halves);
        }
    }
}

/* The steps -1, 0, 1 from this position that end at an unknown. */
static Range steps_within(const Axis *axis, Index position) {
    return (Range){position > 0 ? -1 : 0, position + 1 < axis->count ? 2 : 1};
}

/* Appends the rows of C + C' for one line. Couplings to fixed vertices fall away here. */
static void write_line(const Axis axes[3], const Ring *ring, Index line, const Csr *slice,
                       Offset *row_start) {
    struct {
        const Neighbourhood *halves;
        Index first_row;
        int place;
    } near[9];
    int near_count = 0;
    const Range along_y = steps_within(&axes[1], line % axes[1].count);
    const Range along_z = steps_within(&axes[2], line / axes[1].count);
    for (Index dz = along_z.begin; dz < along_z.end; dz++) {
        for (Index dy = along_y.begin; dy < along_y.end; dy++, near_count++) {
            const Index other = line + dy + axes[1].count * dz;
            near[near_count].halves = ring_line(ring, other);
            near[near_count].first_row = other * ring->length;
            near[near_count].place = 3 * dy + 9 * dz;
        }
    }
    const Neighbourhood *const halves = ring_line(ring, line);
    Offset filled = row_start[0];
    for (Index x = 0; x < ring->length; x++) {
        const Range along_x = steps_within(&axes[0], x);
        const double *const own = halves[x].at;
        for (int k = 0; k < near_count; k++) {
            for (Index dx = along_x.begin; dx < along_x.end; dx++) {
                const int place = near[k].place + dx;
                const double *const other = near[k].halves[x + dx].at;
                const double value = own[CENTRE + place] + other[CENTRE - place];
                if (place == 0 || !is_rounding_noise(value, 2 * own[CENTRE], 2 * other[CENTRE])) {
                    slice->column[filled] = near[k].first_row + x + dx;
                    slice->value[filled++] = value;
                }
            }
        }
        row_start[x + 1] = filled;
    }
}

/* Whether the line has the rows of the one before: if it and all its neighbours repeat theirs. */
static bool rows_repeat(const Axis axes[3], const Ring *ring, Index line) {
    const Index y = line % axes[1].count;
    const Range along_z = steps_within(&axes[2], line / axes[1].count);
    bool repeat = y >= 2 && y + 1 < axes[1].count;
    for (Index dz = along_z.begin; repeat && dz < along_z.end; dz++) {
        const Index *const version = ring->version + line + axes[1].count * dz;
        repeat = version[-2] == version[1];
    }
    return repeat;
}

VECTORISED static void repeat_rows(Index length, const Csr *slice, Offset *row_start) {
    const Offset first = row_start[0];
    const Offset count = first - row_start[-length];
    memcpy(slice->value + first, slice->value + first - count,
           (size_t)count * sizeof *slice->value);
    Index *const column = slice->column + first;
#pragma omp simd
    for (Offset k = 0; k < count; k++) {
        column[k] = column[k - count] + length;
    }
    for (Index x = 1; x <= length; x++) {
        row_start[x] = row_start[x - length] + count;
    }
}

static Status multiply_part(Pool *pool, void *context, int part, Error *error) {
    GalerkinJob *const job = context;
    const Lattice *const coarse = &job->step->coarse;
    const Range lines = part_range(lattice_lines(coarse), job->parts, part);
    const Index reach = coarse->axes[2].count > 1 ? coarse->axes[1].count + 1 : 1;
    SCRATCH_POOL(scratch);
    Ring ring = {.lines = 2 * reach + 1, .length = coarse->axes[0].count};
    ALLOCATE(&scratch, ring.halves, (Offset)ring.lines * ring.length);
    ALLOCATE(&scratch, ring.version, lattice_lines(coarse));
    const Index rows = (lines.end - lines.begin) * ring.length;
    Csr *const slice = &job->slices[part];
    TRY(csr_allocate(pool, rows, lattice_size(coarse), (Offset)rows * POINTS, slice, error));

    const Index first = MAX(0, lines.begin - reach);
    Index ahead = first;
    for (Index line = lines.begin; line < lines.end; line++) {
        for (; ahead <= line + reach && ahead < lattice_lines(coarse); ahead++) {
            const bool repeats = ahead > first && children_repeat(job, ahead);
            ring.version[ahead] = ahead > first ? ring.version[ahead - 1] + !repeats : 0;
            if (!repeats) {
                fill_line(job, &ring, ahead);
            }
        }
        Offset *const row_start = slice->row_start + (line - lines.begin) * ring.length;
        if (line > lines.begin && rows_repeat(coarse->axes, &ring, line)) {
            repeat_rows(ring.length, slice, row_start);
        } else {
            write_line(coarse->axes, &ring, line, slice, row_start);
        }
    }
    return CAIRN_OK;
}

Status lattice_galerkin(Pool *pool, const LatticeStep *step, const Csr *matrix,
                        const Stencil *stencil, Csr *coarse, Error *error) {
    SCRATCH_POOL(scratch);
    GalerkinJob job = {step, matrix, stencil, .parts = parts_for(matrix->rows)};
    job.stride = step->coarse.axes[1].cells != step->fine.axes[1].cells ? 2 : 1;
    ALLOCATE(&scratch, job.codes, matrix->rows);
    ALLOCATE(&scratch, job.repeats, lattice_lines(&step->fine));
    const Index length = step->fine.axes[0].count;
    Codes *along_x = NULL;
    ALLOCATE(&scratch, along_x, length);
    for (Index x = 0; x < length; x++) {
        along_x[x] = (Codes){
            {(uint8_t)lattice_parent(step, 0, x, 0), (uint8_t)lattice_parent(step, 0, x, 1)}};
    }
    PARALLEL_FOR (line, lattice_lines(&step->fine)) {
        add_codes(length, line_codes(step, line), along_x, job.codes + line * length);
        job.repeats[line] = line_repeats(&job, line);
    }
    SCRATCH_POOL(slices);
    TRY(parts_run(&slices, job.parts, multiply_part, &job, error));
    return csr_stack(pool, &slices, job.slices, job.parts, coarse, error);
}
