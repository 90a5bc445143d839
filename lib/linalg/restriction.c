#include "linalg/restriction.h"

#include "linalg/lanes.h"

enum { UNROLLED = 4, AHEAD = 256, LINES_AHEAD = 48 };

Status restriction_create(Pool *pool, const Csr *matrix, Restriction *restriction, Error *error) {
    *restriction = (Restriction){*matrix, .parts = parts_for(matrix->columns)};
    if (restriction->parts == 1) {
        return CAIRN_OK;
    }
    ALLOCATE(pool, restriction->reach, matrix->rows);
    FOR_EACH_PART (part, restriction->parts) {
        const Range rows = part_range(matrix->rows, restriction->parts, part);
        for (Index row = rows.begin; row < rows.end; row++) {
            Range reach = {matrix->columns, 0};
            for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
                reach.begin = MIN(reach.begin, matrix->column[k]);
                reach.end = MAX(reach.end, matrix->column[k] + 1);
            }
            restriction->reach[row] = reach;
        }
    }
    return CAIRN_OK;
}

SPECIALISED void prefetch_entries(int width, const Csr *matrix, Offset k, const double *fine) {
    __builtin_prefetch(matrix->value + k + AHEAD);
    __builtin_prefetch(matrix->column + k + AHEAD);
    if (width > 1 && k + LINES_AHEAD + UNROLLED <= csr_entries(matrix)) {
        for (int i = 0; i < UNROLLED; i++) {
            __builtin_prefetch(fine + (Offset)matrix->column[k + LINES_AHEAD + i] * width);
        }
    }
}

SPECIALISED void gather_rows(int width, Csr matrix, Range rows, const double *fine,
                             double *coarse) {
    for (Offset row = rows.begin; row < rows.end; row++) {
        double even[LANE_COUNT] = {0};
        double odd[LANE_COUNT] = {0};
        const Offset end = matrix.row_start[row + 1];
        Offset k = matrix.row_start[row];
        for (; k + UNROLLED <= end; k += UNROLLED) {
            prefetch_entries(width, &matrix, k, fine);
            for (int i = 0; i < UNROLLED; i++) {
                row_add(width, matrix.value[k + i], fine + (Offset)matrix.column[k + i] * width,
                        i % 2 == 0 ? even : odd);
            }
        }
        for (; k < end; k++) {
            row_add(width, matrix.value[k], fine + (Offset)matrix.column[k] * width, even);
        }
        row_add(width, 1, odd, even);
        row_copy(width, even, coarse + row * width);
    }
}

VECTORISED static void gather_part(const Csr *matrix, int width, Range rows, const double *fine,
                                   double *coarse) {
    width == 1 ? gather_rows(1, *matrix, rows, fine, coarse)
               : gather_rows(LANE_COUNT, *matrix, rows, fine, coarse);
}

void restriction_gather(const Restriction *restriction, int width, const double *fine,
                        double *coarse) {
    FOR_EACH_PART (part, restriction->parts) {
        const Range rows = part_range(restriction->matrix.rows, restriction->parts, part);
        gather_part(&restriction->matrix, width, rows, fine, coarse);
    }
}

/* A thread writes to its own unknowns only. Most rows have all their entries there, or none. */
SPECIALISED void spread_rows(int width, Csr matrix, const Range *reach, Range owned,
                             const double *coarse, double *fine) {
    for (Offset row = 0; row < matrix.rows; row++) {
        if (reach != NULL && (reach[row].end <= owned.begin || reach[row].begin >= owned.end)) {
            continue;
        }
        const bool is_own =
            reach == NULL || (reach[row].begin >= owned.begin && reach[row].end <= owned.end);
        double value[LANE_COUNT];
        row_copy(width, coarse + row * width, value);
        const Offset end = matrix.row_start[row + 1];
        Offset k = matrix.row_start[row];
        for (; is_own && k + UNROLLED <= end; k += UNROLLED) {
            prefetch_entries(width, &matrix, k, fine);
            for (int i = 0; i < UNROLLED; i++) {
                row_add(width, matrix.value[k + i], value,
                        fine + (Offset)matrix.column[k + i] * width);
            }
        }
        for (; k < end; k++) {
            if (range_contains(owned, matrix.column[k])) {
                row_add(width, matrix.value[k], value, fine + (Offset)matrix.column[k] * width);
            }
        }
    }
}

VECTORISED static void spread_part(const Restriction *restriction, int width, Range owned,
                                   const double *coarse, double *fine) {
    const Csr matrix = restriction->matrix;
    width == 1 ? spread_rows(1, matrix, restriction->reach, owned, coarse, fine)
               : spread_rows(LANE_COUNT, matrix, restriction->reach, owned, coarse, fine);
}

void restriction_spread(const Restriction *restriction, int width, const double *coarse,
                        double *fine) {
    FOR_EACH_PART (part, restriction->parts) {
        const Range owned = part_range(restriction->matrix.columns, restriction->parts, part);
        spread_part(restriction, width, owned, coarse, fine);
    }
}
