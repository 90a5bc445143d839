/* Where the coefficients are constant over a stretch of a structured grid, consecutive rows repeat
 * one stencil. A run of such rows is stored once, so that a sweep reads only the vectors. */
#include "linalg/kernels/kernel.h"

enum { LONGEST_RUN = 256, SHORTEST_MEAN_RUN = 12, LONGEST_ROW = 27, TERMS_AT_ONCE = 7 };

typedef struct {
    Offset offset; /* column minus row */
    double value;
} Term;

/* The terms ascend: far lower ones, the left neighbour if any, the diagonal, the right neighbour
 * if any, far upper ones. No far term reaches a row of the same run. */
typedef struct {
    Index first;
    Index rows;
    Offset first_term;
    int far_lower_end;
    int diagonal;
    int far_upper_begin;
    int term_count;
} Run;

typedef struct {
    Index count;
    Run *runs;
    Term *terms;
} Runs;

SPECIALISED void add_fixed_terms(int count, const Term *terms, double sign, Index rows,
                                 const double *from, const double *x, double *to) {
    double value[TERMS_AT_ONCE];
    const double *source[TERMS_AT_ONCE];
    for (int k = 0; k < count; k++) {
        value[k] = sign * terms[k].value;
        source[k] = x + terms[k].offset;
    }
#pragma omp simd
    for (Index i = 0; i < rows; i++) {
        double sum = from[i];
#pragma GCC unroll 7
        for (int k = 0; k < count; k++) {
            sum += value[k] * source[k][i];
        }
        to[i] = sum;
    }
}

/* to = from + sign * (terms times x), on the rows of a run. */
SPECIALISED void add_terms(int count, const Term *terms, double sign, Index rows,
                           const double *from, const double *x, double *to) {
    do {
        const int now = count >= 7 ? 7 : count >= 5 ? 5 : MIN(count, 3);
        if (now == 7) {
            add_fixed_terms(7, terms, sign, rows, from, x, to);
        } else if (now == 5) {
            add_fixed_terms(5, terms, sign, rows, from, x, to);
        } else if (now == 3) {
            add_fixed_terms(3, terms, sign, rows, from, x, to);
        } else if (now == 2) {
            add_fixed_terms(2, terms, sign, rows, from, x, to);
        } else {
            add_fixed_terms(now, terms, sign, rows, from, x, to);
        }
        from = to;
        terms += now;
        count -= now;
    } while (count > 0);
}

/* Solves diagonal x_i + neighbour x_(i - direction) = rest_i along the run, from row `i` on. Two
 * rows at a time halve the chain of dependent operations. The chain leaves the memory idle, so
 * the `upcoming` stretches of three vectors are fetched meanwhile. */
SPECIALISED void recur(int direction, Offset i, Index rows, double diagonal, const Term *neighbour,
                       const double *rest, double *x, const double *const upcoming[3]) {
    const double inverse = 1 / diagonal;
    const double carry = neighbour != NULL ? -neighbour->value * inverse : 0;
    double previous = neighbour != NULL ? x[i - direction] : 0;
    for (; rows >= 2; rows -= 2, i += 2 * direction) {
        for (int k = 0; k < 3; k++) {
            __builtin_prefetch(upcoming[k] + i + direction * LONGEST_RUN);
        }
        const double first = rest[i] * inverse;
        const double second = rest[i + direction] * inverse + carry * first;
        x[i] = first + carry * previous;
        previous = second + carry * carry * previous;
        x[i + direction] = previous;
    }
    if (rows == 1) {
        x[i] = rest[i] * inverse + carry * previous;
    }
}

static const double zeros[LONGEST_RUN];

/* The residual follows the sweep as a wavefront, while x is still cached. */
VECTORISED static void forward(const void *state, const double *b, double *x, double *r) {
    const Runs *const all = state;
    const Run *behind = all->runs;
    for (const Run *run = all->runs; run < all->runs + all->count; run++) {
        const Term *terms = all->terms + run->first_term;
        double rest[LONGEST_RUN];
        add_terms(run->far_lower_end, terms, -1, run->rows, b + run->first, x + run->first, rest);
        recur(1, 0, run->rows, terms[run->diagonal].value,
              run->far_lower_end < run->diagonal ? &terms[run->far_lower_end] : NULL, rest,
              x + run->first,
              (const double *[]){b + run->first, x + run->first, r + behind->first});
        for (; behind <= run; behind++) {
            terms = all->terms + behind->first_term;
            const Offset reach = terms[behind->term_count - 1].offset;
            if (behind->first + behind->rows + reach > run->first + run->rows) {
                break;
            }
            add_terms(behind->term_count - behind->diagonal - 1, terms + behind->diagonal + 1, -1,
                      behind->rows, zeros, x + behind->first, r + behind->first);
        }
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of every kernel. */
VECTORISED static void backward(const void *state, const double *b, double *x, double *work) {
    (void)work;
    const Runs *const all = state;
    for (Index k = all->count - 1; k >= 0; k--) {
        const Run *const run = &all->runs[k];
        const Term *const terms = all->terms + run->first_term;
        double rest[LONGEST_RUN];
        add_terms(run->diagonal, terms, -1, run->rows, b + run->first, x + run->first, rest);
        add_terms(run->term_count - run->far_upper_begin, terms + run->far_upper_begin, -1,
                  run->rows, rest, x + run->first, rest);
        recur(-1, run->rows - 1, run->rows, terms[run->diagonal].value,
              run->far_upper_begin > run->diagonal + 1 ? &terms[run->diagonal + 1] : NULL, rest,
              x + run->first,
              (const double *[]){b + run->first, x + run->first, x + run->first + terms[0].offset});
    }
}

VECTORISED static double multiply(const void *state, const double *x, double *y) {
    const Runs *const all = state;
    double energy = 0;
    for (const Run *run = all->runs; run < all->runs + all->count; run++) {
        add_terms(run->term_count, all->terms + run->first_term, 1, run->rows, zeros,
                  x + run->first, y + run->first);
        const Offset end = run->first + run->rows;
#pragma omp simd reduction(+ : energy)
        for (Offset i = run->first; i < end; i++) {
            energy += x[i] * y[i];
        }
    }
    return energy;
}

static inline bool belongs(const KernelSource *source, Index row, Index column) {
    return column == row || kernel_source_couples(source, row, column);
}

/* Whether a row is the one before it, moved along by one. */
static inline bool repeats(const KernelSource *source, Index row) {
    const Offset *const start = source->matrix->row_start + row;
    const Offset length = start[1] - start[0];
    if (length != start[0] - start[-1] || length == 0) {
        return false;
    }
    const Index *const column = source->matrix->column + start[0];
    const double *const value = source->matrix->value + start[0];
    const bool all_belong = source->detached == NULL && column[0] > source->range.begin &&
                            column[length - 1] < source->range.end;
    for (Offset k = 0; k < length; k++) {
        if (column[k] != column[k - length] + 1 || value[k] != value[k - length] ||
            (!all_belong &&
             belongs(source, row, column[k]) != belongs(source, row - 1, column[k] - 1))) {
            return false;
        }
    }
    return true;
}

/* Reads the run that starts at this row. False if the row is too long or has no usable diagonal. */
static bool read_run(const KernelSource *source, Index row, Run *run, Term *terms) {
    const Csr *const matrix = source->matrix;
    Offset longest = MIN(LONGEST_RUN, source->range.end - row);
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        if (belongs(source, row, matrix->column[k])) {
            if (run->term_count == LONGEST_ROW) {
                return false;
            }
            const Offset offset = matrix->column[k] - row;
            terms[run->term_count++] = (Term){offset, matrix->value[k]};
            run->far_lower_end += offset < -1;
            run->diagonal += offset < 0;
            run->far_upper_begin += offset <= 1;
            longest = offset * offset > 1 ? MIN(longest, MAX(offset, -offset)) : longest;
        }
    }
    run->first = row - source->range.begin;
    run->rows = 1;
    while (run->rows < longest && repeats(source, row + run->rows)) {
        run->rows++;
    }
    return run->diagonal < run->term_count && terms[run->diagonal].offset == 0 &&
           terms[run->diagonal].value > 0;
}

Status kernel_create_runs(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error) {
    *kernel = (Kernel){0};
    const Range range = source->range;
    const Index most = (range.end - range.begin) / SHORTEST_MEAN_RUN;
    SCRATCH_POOL(storage);
    Runs *all = NULL;
    ALLOCATE_ZEROED(&storage, all, 1);
    ALLOCATE(&storage, all->runs, most);
    ALLOCATE(&storage, all->terms, (Offset)most * LONGEST_ROW);
    Offset term_count = 0;
    for (Index row = range.begin; row < range.end; all->count++) {
        /* Gives up as soon as the runs so far are clearly too short. */
        if (all->count == most || all->count > most / 8 + (row - range.begin) / SHORTEST_MEAN_RUN) {
            return CAIRN_OK;
        }
        Run *const run = &all->runs[all->count];
        *run = (Run){.first_term = term_count};
        if (!read_run(source, row, run, all->terms + term_count)) {
            return CAIRN_OK;
        }
        term_count += run->term_count;
        row += run->rows;
    }
    RESIZE(&storage, all->runs, all->count);
    RESIZE(&storage, all->terms, term_count);
    static const KernelFunctions functions = {forward, backward, multiply};
    *kernel = (Kernel){&functions, all, "runs", storage.bytes};
    pool_adopt(pool, &storage);
    return CAIRN_OK;
}
