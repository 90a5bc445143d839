/* The Galerkin product on a lattice, with no prolongation matrix and no searching.
 *
 * A coarse vertex has the code x + 3y + 9z, so the difference of two neighbours' codes names their
 * place in a 27-point stencil; the low byte of a code is enough for that. Each entry of the lower
 * triangle, and half the diagonal, goes to the four pairs of parents. That gives stencils C with
 * P' A P = C + C'. */
#include "solve/lattice.h"

#include "core/parts.h"
#include "core/threads.h"
#include "linalg/product.h"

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
    Codes *codes;          /* of each fine unknown */
    Neighbourhood *halves; /* C, for each coarse unknown */
    int parts;
    Csr slices[MAX_THREADS];
} GalerkinJob;

static void find_codes(const LatticeStep *step, Index line, Codes *codes) {
    const Axis *const axes = step->fine.axes;
    for (int side = 0; side < 2; side++) {
        const Index base = 3 * lattice_parent(step, 1, line % axes[1].count, side) +
                           9 * lattice_parent(step, 2, line / axes[1].count, side);
        for (Index x = 0; x < axes[0].count; x++) {
            codes[x].of_parent[side] = (uint8_t)(base + lattice_parent(step, 0, x, side));
        }
    }
}

static void add_line(const GalerkinJob *job, Index line, int side, Neighbourhood *halves) {
    const LatticeStep step = *job->step;
    const Csr matrix = *job->matrix;
    const Codes *const codes = job->codes;
    for (Index x = 0; x < step.fine.axes[0].count; x++) {
        const Index parent = lattice_parent(&step, 0, x, side);
        if (parent < 0 || parent == step.coarse.axes[0].count) {
            continue;
        }
        const Index row = line * step.fine.axes[0].count + x;
        const int origin = CENTRE - codes[row].of_parent[side];
        double *const at = halves[parent].at;
        const Offset end = matrix.row_start[row + 1];
        for (Offset k = matrix.row_start[row]; k < end && matrix.column[k] <= row; k++) {
            const double quarter = (matrix.column[k] == row ? 0.125 : 0.25) * matrix.value[k];
            const Codes target = codes[matrix.column[k]];
            at[(uint8_t)(origin + target.of_parent[0])] += quarter;
            at[(uint8_t)(origin + target.of_parent[1])] += quarter;
        }
    }
}

static void add_part(const GalerkinJob *job, int part) {
    const LatticeStep *const step = job->step;
    const Range owned = part_range(lattice_lines(&step->coarse), job->parts, part);
    for (Index line = 0; line < lattice_lines(&step->fine); line++) {
        for (int side = 0; side < 2; side++) {
            const Index parent = lattice_parent_line(step, line, side);
            if (parent >= owned.begin && parent < owned.end) {
                add_line(job, line, side, job->halves + parent * step->coarse.axes[0].count);
            }
        }
    }
}

/* The steps -1, 0, 1 from this position that end at an unknown. */
static Range steps_within(const Axis *axis, Index position) {
    return (Range){position > 0 ? -1 : 0, position + 1 < axis->count ? 2 : 1};
}

/* Appends a row of C + C'. Couplings to fixed vertices fall away here. */
static Offset write_row(const GalerkinJob *job, Index row, Index x, Index line, const Csr *slice,
                        Offset filled) {
    const Axis *const axes = job->step->coarse.axes;
    const Range along_x = steps_within(&axes[0], x);
    const Range along_y = steps_within(&axes[1], line % axes[1].count);
    const Range along_z = steps_within(&axes[2], line / axes[1].count);
    const double *const own = job->halves[row].at;
    for (Index dz = along_z.begin; dz < along_z.end; dz++) {
        for (Index dy = along_y.begin; dy < along_y.end; dy++) {
            for (Index dx = along_x.begin; dx < along_x.end; dx++) {
                const Index column = row + dx + axes[0].count * (dy + axes[1].count * dz);
                const int place = dx + 3 * dy + 9 * dz;
                const double *const other = job->halves[column].at;
                const double value = own[CENTRE + place] + other[CENTRE - place];
                slice->column[filled] = column;
                slice->value[filled] = value;
                filled +=
                    column == row || !is_rounding_noise(value, 2 * own[CENTRE], 2 * other[CENTRE]);
            }
        }
    }
    return filled;
}

static Status write_part(Pool *pool, void *context, int part, Error *error) {
    GalerkinJob *const job = context;
    const Lattice *const coarse = &job->step->coarse;
    const Index length = coarse->axes[0].count;
    const Range lines = part_range(lattice_lines(coarse), job->parts, part);
    const Index rows = (lines.end - lines.begin) * length;
    Csr *const slice = &job->slices[part];
    TRY(csr_allocate(pool, rows, lattice_size(coarse), (Offset)rows * POINTS, slice, error));
    Offset *end = slice->row_start;
    for (Index line = lines.begin; line < lines.end; line++) {
        for (Index x = 0; x < length; x++, end++) {
            end[1] = write_row(job, line * length + x, x, line, slice, end[0]);
        }
    }
    return CAIRN_OK;
}

Status lattice_galerkin(Pool *pool, const LatticeStep *step, const Csr *matrix, Csr *coarse,
                        Error *error) {
    SCRATCH_POOL(scratch);
    GalerkinJob job = {.step = step, .matrix = matrix, .parts = parts_for(matrix->rows)};
    ALLOCATE(&scratch, job.codes, matrix->rows);
    ALLOCATE_ZEROED(&scratch, job.halves, lattice_size(&step->coarse));
    PARALLEL_FOR (line, lattice_lines(&step->fine)) {
        find_codes(step, line, job.codes + line * step->fine.axes[0].count);
    }
    FOR_EACH_PART (part, job.parts) {
        add_part(&job, part);
    }
    SCRATCH_POOL(slices);
    TRY(parts_run(&slices, job.parts, write_part, &job, error));
    return csr_stack(pool, &slices, job.slices, job.parts, coarse, error);
}
