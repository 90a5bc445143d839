/* Hands the rows of each stretch to the vector loops. Those that they cannot take, near the ends of
 * the matrix or on a very narrow grid, go one by one. */
#include "linalg/kernels/stencil.h"

/* Some rows of one stretch, and among them the inner ones for the loops, if any. */
typedef struct {
    const Stretch *stretch;
    Range rows;
    Range inner;
} Span;

/* Those of the rows that share a stretch with this one. */
static inline Span span_at(const Stencil *stencil, Range rows, Index row) {
    const Stretch *stretch = &stencil->stretches[stencil->stretch_of[row / STRETCH_ROWS]];
    while (stretch->rows.end <= row) {
        stretch++;
    }
    rows = (Range){MAX(rows.begin, stretch->rows.begin), MIN(rows.end, stretch->rows.end)};
    const Range inner = {MAX(rows.begin, stretch->inner.begin), MIN(rows.end, stretch->inner.end)};
    const bool fills_vector = inner.end - inner.begin >= stencil->loops->lanes;
    return (Span){stretch, rows, fills_vector ? inner : (Range){rows.end, rows.end}};
}

bool stencil_shares_weights(const Stencil *stencil, Range rows, Index shift) {
    const Range earlier = {rows.begin - shift, rows.end - shift};
    for (Index i = rows.begin; i < rows.end;) {
        const Span span = span_at(stencil, rows, i);
        const Span model = span_at(stencil, earlier, i - shift);
        if (span.stretch->weights != model.stretch->weights ||
            span.stretch->origin != model.stretch->origin + shift) {
            return false;
        }
        i = MIN(span.rows.end, model.rows.end + shift);
    }
    return true;
}

/* Row i of L (side -1) or of U (side 1) times x. */
static inline double side_times(const Stencil *stencil, const Stretch *stretch, int side, Offset i,
                                const double *x) {
    const Bands *const bands = side < 0 ? &stretch->weights->lower : &stretch->weights->upper;
    const Offset place = i - stretch->origin;
    const Offset room = side < 0 ? i : stencil->size - 1 - i;
    double sum = 0;
    for (int k = 0; k < bands->far_count && side * bands->offset[k] <= room; k++) {
        sum += bands->far[k][place] * x[i + bands->offset[k]];
    }
    return room > 0 ? sum + bands->next[place] * x[i + side] : sum;
}

/* The first arguments of a loop, for the inner rows of a span; `result` starts at row `first`. */
#define INNER_ROWS(span, given, result, first)                                                     \
    (span).stretch->weights, (span).inner.begin - (span).stretch->origin,                          \
        (span).inner.end - (span).inner.begin, (given) + (span).inner.begin,                       \
        (result) + ((span).inner.begin - (first))

static inline Coming coming_from(Coming coming, Index row) {
    return (Coming){coming.first + row, coming.second + row};
}

double stencil_sweep_forward(const Stencil *stencil, Range rows, const double *b, double *x) {
    double energy = 0;
    for (Index i = rows.begin; i < rows.end;) {
        const Span span = span_at(stencil, rows, i);
        const Stretch *const stretch = span.stretch;
        while (i < span.rows.end) {
            if (i == span.inner.begin) {
                energy += stencil->loops->forward(INNER_ROWS(span, b, x, 0));
                i = span.inner.end;
            } else {
                const double rest = b[i] - side_times(stencil, stretch, -1, i, x);
                x[i] = rest * stretch->weights->inverse[i - stretch->origin];
                energy += rest * x[i];
                i++;
            }
        }
    }
    return energy;
}

void stencil_residual(const Stencil *stencil, Range rows, const double *x, double *r,
                      Coming coming) {
    for (Index i = rows.begin; i < rows.end;) {
        const Span span = span_at(stencil, rows, i);
        while (i < span.rows.end) {
            if (i == span.inner.begin) {
                stencil->loops->residual(INNER_ROWS(span, x, r, rows.begin),
                                         coming_from(coming, i));
                i = span.inner.end;
            } else {
                r[i - rows.begin] = -side_times(stencil, span.stretch, 1, i, x);
                i++;
            }
        }
    }
}

void stencil_sweep_backward(const Stencil *stencil, Range rows, const double *b, double *x) {
    for (Index i = rows.end - 1; i >= rows.begin;) {
        const Span span = span_at(stencil, rows, i);
        const Stretch *const stretch = span.stretch;
        while (i >= span.rows.begin) {
            if (range_contains(span.inner, i)) {
                stencil->loops->backward(INNER_ROWS(span, b, x, 0));
                i = span.inner.begin - 1;
            } else {
                x[i] = (b[i] - side_times(stencil, stretch, -1, i, x) -
                        side_times(stencil, stretch, 1, i, x)) *
                       stretch->weights->inverse[i - stretch->origin];
                i--;
            }
        }
    }
}

double stencil_multiply(const Stencil *stencil, Range rows, const double *x, double *y,
                        Coming coming) {
    double energy = 0;
    for (Index i = rows.begin; i < rows.end;) {
        const Span span = span_at(stencil, rows, i);
        const Stretch *const stretch = span.stretch;
        while (i < span.rows.end) {
            if (i == span.inner.begin) {
                energy += stencil->loops->multiply(INNER_ROWS(span, x, y, rows.begin),
                                                   coming_from(coming, i));
                i = span.inner.end;
            } else {
                y[i - rows.begin] = stretch->weights->diagonal[i - stretch->origin] * x[i] +
                                    side_times(stencil, stretch, -1, i, x) +
                                    side_times(stencil, stretch, 1, i, x);
                energy += x[i] * y[i - rows.begin];
                i++;
            }
        }
    }
    return energy;
}

double stencil_multiply_onward(const Stencil *stencil, Range rows, const double *x, double *y) {
    const Coming coming = {x + stencil->reach + AHEAD, y + AHEAD};
    return stencil_multiply(stencil, rows, x, y + rows.begin, coming);
}

/* The residual follows the sweep as a wavefront, while x and the bands are still cached. */
static void forward(const void *state, const double *b, double *x, double *r) {
    const Stencil *const stencil = state;
    const Stretch *const end = stencil->stretches + stencil->count;
    const Stretch *behind = stencil->stretches;
    for (const Stretch *stretch = stencil->stretches; stretch < end; stretch++) {
        stencil_sweep_forward(stencil, stretch->rows, b, x);
        for (; behind < end &&
               MIN(behind->rows.end + stencil->reach, stencil->size) <= stretch->rows.end;
             behind++) {
            stencil_residual(stencil, behind->rows, x, r + behind->rows.begin,
                             (Coming){r + AHEAD, r + AHEAD});
        }
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of every kernel. */
static void backward(const void *state, const double *b, double *x, double *work) {
    (void)work;
    const Stencil *const stencil = state;
    stencil_sweep_backward(stencil, (Range){0, stencil->size}, b, x);
}

static double multiply(const void *state, const double *x, double *y) {
    const Stencil *const stencil = state;
    return stencil_multiply_onward(stencil, (Range){0, stencil->size}, x, y);
}

/* A far band must not join two rows of one vector. */
static bool suits_lanes(const Bands *bands, int lanes) {
    return bands->far_count == 0 || llabs(bands->offset[0]) >= lanes;
}

Status stencil_finish(Pool *pool, Stencil stencil, const char *storage, Kernel *kernel,
                      Error *error) {
    ALLOCATE(pool, stencil.stretch_of, stencil.size / STRETCH_ROWS + 1);
    stencil.loops = stencil_loops_wide() != NULL ? stencil_loops_wide() : stencil_loops_narrow();
    Offset listed = 0;
    for (Index k = 0; k < stencil.count; k++) {
        Stretch *const stretch = &stencil.stretches[k];
        const Bands *const lower = &stretch->weights->lower;
        const Bands *const upper = &stretch->weights->upper;
        stretch->inner = (Range){stretch->rows.end, stretch->rows.end};
        if (suits_lanes(lower, stencil.loops->lanes) && suits_lanes(upper, stencil.loops->lanes)) {
            stretch->inner = (Range){(Index)MAX(stretch->rows.begin, reach_of(lower)),
                                     (Index)(stencil.size - reach_of(upper))};
        }
        stencil.reach = MAX(stencil.reach, MAX(reach_of(lower), reach_of(upper)));
        for (; listed * STRETCH_ROWS < stretch->rows.end; listed++) {
            stencil.stretch_of[listed] = k;
        }
    }
    Stencil *kept = NULL;
    ALLOCATE(pool, kept, 1);
    *kept = stencil;
    static const KernelFunctions functions = {forward, backward, multiply};
    *kernel = (Kernel){&functions, kept, storage, pool->bytes};
    return CAIRN_OK;
}
