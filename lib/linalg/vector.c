#include "linalg/vector.h"

#include "core/threads.h"

#include <string.h>

void vector_zero(Index size, double *x) {
    const int parts = parts_for(size);
    FOR_EACH_PART (part, parts) {
        const Range range = part_range(size, parts, part);
        memset(x + range.begin, 0, (size_t)(range.end - range.begin) * sizeof *x);
    }
}

void vector_copy(Index size, const double *x, double *y) {
    const int parts = parts_for(size);
    FOR_EACH_PART (part, parts) {
        const Range range = part_range(size, parts, part);
        memcpy(y + range.begin, x + range.begin, (size_t)(range.end - range.begin) * sizeof *x);
    }
}

VECTORISED static void combine(Range range, double a, const double *restrict x, double b,
                               double *restrict y) {
    for (Index i = range.begin; i < range.end; i++) {
        y[i] = b == 0 ? a * x[i] : a * x[i] + b * y[i];
    }
}

void vector_combine(Index size, double a, const double *x, double b, double *y) {
    const int parts = parts_for(size);
    FOR_EACH_PART (part, parts) {
        combine(part_range(size, parts, part), a, x, b, y);
    }
}

VECTORISED static double dot(Range range, const double *x, const double *y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = range.begin; i < range.end; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

double vector_dot(Index size, const double *x, const double *y) {
    const int parts = parts_for(size);
    double partial[MAX_THREADS];
    FOR_EACH_PART (part, parts) {
        partial[part] = dot(part_range(size, parts, part), x, y);
    }
    return sum_of_parts(partial, parts);
}

VECTORISED static double add_square(Range range, double a, const double *restrict x,
                                    double *restrict y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = range.begin; i < range.end; i++) {
        y[i] += a * x[i];
        sum += y[i] * y[i];
    }
    return sum;
}

double vector_add_square(Index size, double a, const double *x, double *y) {
    const int parts = parts_for(size);
    double partial[MAX_THREADS];
    FOR_EACH_PART (part, parts) {
        partial[part] = add_square(part_range(size, parts, part), a, x, y);
    }
    return sum_of_parts(partial, parts);
}

VECTORISED static void advance(Range range, double step, double beta, const double *restrict z,
                               double *restrict p, double *restrict x) {
    for (Index i = range.begin; i < range.end; i++) {
        x[i] += step * p[i];
        p[i] = z[i] + beta * p[i];
    }
}

void vector_advance(Index size, double step, double beta, const double *z, double *p, double *x) {
    const int parts = parts_for(size);
    FOR_EACH_PART (part, parts) {
        advance(part_range(size, parts, part), step, beta, z, p, x);
    }
}
