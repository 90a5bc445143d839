#include "agglom/amg/lowest_modes.h"

#include "core/random.h"
#include "core/threads.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { INVERSE_STEPS = 3, SHIFT_ATTEMPTS = 5, REAL_WORK = 8 };

/* Makes the matrix definite, unless rounding has spoilt it more. */
static const double least_shift = 1e-7;

Status eigenproblem_allocate(Pool *pool, Index size, Eigenproblem *problem, Error *error) {
    ALLOCATE(pool, problem->matrix.entries, padded_length(fours_in(size)));
    ALLOCATE(pool, problem->factor.entries, padded_length(fours_in(size)));
    ALLOCATE(pool, problem->block, (Offset)size * (fours_in(size) + 1));
    ALLOCATE(pool, problem->vectors, (Offset)size * size);
    ALLOCATE(pool, problem->small, (Offset)size * size);
    ALLOCATE(pool, problem->values, size);
    ALLOCATE(pool, problem->inverse_pivots, size + 3);
    ALLOCATE(pool, problem->real, REAL_WORK * size);
    return CAIRN_OK;
}

void eigenproblem_start(Eigenproblem *problem, Index size) {
    problem->size = size;
    problem->matrix.fours = problem->factor.fours = fours_in(size);
    memset(problem->matrix.entries, 0, (size_t)padded_length(fours_in(size)) * sizeof(Four));
}

static bool factorise(const Eigenproblem *problem, double added) {
    const Index fours = problem->matrix.fours;
    memcpy(problem->factor.entries, problem->matrix.entries,
           (size_t)padded_length(fours) * sizeof(Four));
    return padded_eliminate(&problem->factor, fours, added, problem->inverse_pivots);
}

Index eigenproblem_count(const Eigenproblem *problem, double bound) {
    factorise(problem, -MAX(bound, least_shift));
    Index negative = 0;
    for (Index i = 0; i < problem->size; i++) {
        negative += problem->inverse_pivots[i] < 0;
    }
    return negative;
}

/* The block holds its vectors in panels of four side by side. */
VECTORISED static void solve_panel(const Eigenproblem *problem, Four *x) {
    const Index size = problem->size;
    for (Index i = 0; i < size; i++) {
        const double *const row = padded_row(&problem->factor, i);
        const Four known = x[i] * problem->inverse_pivots[i];
        for (Index j = i + 1; j < size; j++) {
            x[j] -= row[j] * known;
        }
    }
    for (Index i = size - 1; i >= 0; i--) {
        const double *const row = padded_row(&problem->factor, i);
        Four sums[2] = {x[i], {0}};
        Index j = size - 1;
        for (; j > i + 1; j -= 2) {
            sums[0] -= row[j] * x[j];
            sums[1] -= row[j - 1] * x[j - 1];
        }
        if (j > i) {
            sums[0] -= row[j] * x[j];
        }
        x[i] = (sums[0] + sums[1]) * problem->inverse_pivots[i];
    }
}

/* Entry i of vector m is at 4 i from here. */
static inline double *vector_of(const Eigenproblem *problem, Index m) {
    return (double *)(problem->block + (Offset)(m / 4) * problem->size) + m % 4;
}

/* Normalises each vector, and takes it out of all that follow. */
VECTORISED static void orthonormalise(const Eigenproblem *problem, Index width) {
    const Index size = problem->size;
    double *const unit = problem->real;
    for (Index m = 0; m < width; m++) {
        const double *const own = vector_of(problem, m);
        for (Index i = 0; i < size; i++) {
            unit[i] = own[4 * i];
        }
        double square = 0;
        for (Index panel = m / 4; panel < fours_in(width); panel++) {
            Four *const x = problem->block + (Offset)panel * size;
            Four shares = {0};
            for (Index i = 0; i < size; i++) {
                shares += unit[i] * x[i];
            }
            square = panel == m / 4 ? shares[m % 4] : square;
            Four kept = {1, 1, 1, 1};
            shares /= square;
            for (int lane = 0; panel == m / 4 && lane <= m % 4; lane++) {
                shares[lane] = lane == m % 4 ? -1 / sqrt(square) : 0;
                kept[lane] = lane != m % 4;
            }
            for (Index i = 0; i < size; i++) {
                x[i] = kept * x[i] - unit[i] * shares;
            }
        }
    }
}

/* The upper triangle, by columns, of small = block' matrix block. */
VECTORISED static void project(const Eigenproblem *problem, Index width) {
    const Index size = problem->size;
    Four *const y = problem->block + (Offset)fours_in(width) * size;
    for (Index first = 0; first < width; first += 4) {
        const Four *const x = problem->block + (Offset)(first / 4) * size;
        memset(y, 0, (size_t)size * sizeof *y);
        for (Index i = 0; i < size; i++) {
            const double *const row = padded_row(&problem->matrix, i);
            const Four own = x[i];
            Four sum = y[i] + row[i] * own;
            for (Index j = i + 1; j < size; j++) {
                sum += row[j] * x[j];
                y[j] += row[j] * own;
            }
            y[i] = sum;
        }
        for (Index m = first; m < width; m++) {
            const double *const other = vector_of(problem, m);
            Four sum = {0};
            for (Index i = 0; i < size; i++) {
                sum += other[4 * i] * y[i];
            }
            for (Index k = first; k < MIN(first + 4, width); k++) {
                problem->small[(Offset)m * width + k] = sum[k - first];
            }
        }
    }
}

Status eigenproblem_solve(const Eigenproblem *problem, Index count, Error *error) {
    const Index size = problem->size;
    const Index width = MIN(size, count + 1); /* a spare vector speeds up the last */
    bool definite = false;
    for (int attempt = 0; attempt < SHIFT_ATTEMPTS && !definite; attempt++) {
        definite = factorise(problem, least_shift * pow(100, attempt));
    }
    REQUIRE(definite, CAIRN_ERROR_FAILED, "the matrix of an agglomerate is indefinite");
    Random random = {1};
    memset(problem->block, 0, (size_t)fours_in(width) * size * sizeof *problem->block);
    for (Index m = 0; m < width; m++) {
        for (Index i = 0; i < size; i++) {
            vector_of(problem, m)[4 * i] = random_real(&random, -1, 1);
        }
    }
    for (int step = 0; step < INVERSE_STEPS; step++) {
        for (Index panel = 0; panel < fours_in(width); panel++) {
            solve_panel(problem, problem->block + (Offset)panel * size);
        }
        orthonormalise(problem, width);
    }
    project(problem, width);
    REQUIRE(LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', width, problem->small, width,
                               problem->values, problem->real, REAL_WORK * size) == 0,
            CAIRN_ERROR_FAILED, "LAPACK failed on the matrix of an agglomerate");
    memset(problem->vectors, 0, (size_t)count * size * sizeof *problem->vectors);
    for (Index m = 0; m < count; m++) {
        double *const vector = problem->vectors + (Offset)m * size;
        for (Index k = 0; k < width; k++) {
            const double share = problem->small[(Offset)m * width + k];
            const double *const source = vector_of(problem, k);
            for (Index i = 0; i < size; i++) {
                vector[i] += share * source[4 * i];
            }
        }
    }
    return CAIRN_OK;
}
