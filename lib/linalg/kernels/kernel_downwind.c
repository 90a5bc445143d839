/* Gauss-Seidel in the direction of the flow, which solves pure convection in one sweep. Unknown i
 * lies downwind of j where a_ij is more negative than a_ji. A sweep diverges on rows that their
 * diagonal does not dominate, as central differences give, so those divide by their other entries.
 */
#include "linalg/kernels/kernel.h"

#include <math.h>

/* The order heeds a flow above this share of the row's largest. Weaker ones only close circles. */
static const double least_flow = 0.05;

/* The rows are stored in the order of the sweep, each with its earlier unknowns first. */
typedef struct {
    Csr links;
    Offset *later_start;
    Index *order;
    double *diagonal;
    double *inverse;
} Downwind;

static inline double links_times(const Csr *links, Offset begin, Offset end, const double *x) {
    return sparse_dot(end - begin, links->column + begin, links->value + begin, x);
}

static void forward(const void *state, const double *b, double *x, double *r) {
    const Downwind *const flow = state;
    const Csr *const links = &flow->links;
    for (Index s = 0; s < links->rows; s++) {
        const Index i = flow->order[s];
        x[i] = flow->inverse[s] *
               (b[i] - links_times(links, links->row_start[s], flow->later_start[s], x));
    }
    for (Index s = 0; s < links->rows; s++) {
        const Index i = flow->order[s];
        r[i] = (1 / flow->inverse[s] - flow->diagonal[s]) * x[i] -
               links_times(links, flow->later_start[s], links->row_start[s + 1], x);
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of every kernel. */
static void sweep_again(const void *state, const double *b, double *x, double *work) {
    (void)work;
    const Downwind *const flow = state;
    for (Index s = 0; s < flow->links.rows; s++) {
        const Index i = flow->order[s];
        x[i] += flow->inverse[s] *
                (b[i] - flow->diagonal[s] * x[i] - csr_row_times(&flow->links, s, x));
    }
}

static double multiply(const void *state, const double *x, double *y) {
    const Downwind *const flow = state;
    double energy = 0;
    for (Index s = 0; s < flow->links.rows; s++) {
        const Index i = flow->order[s];
        y[i] = flow->diagonal[s] * x[i] + csr_row_times(&flow->links, s, x);
        energy += x[i] * y[i];
    }
    return energy;
}

static void find_inflows(const Csr *matrix, bool *is_inflow, float *flow) {
    for (Index i = 0; i < matrix->rows; i++) {
        double largest = 0;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const double skew = csr_entry(matrix, matrix->column[k], i) - matrix->value[k];
            flow[k - matrix->row_start[i]] = (float)skew;
            largest = MAX(largest, fabs(skew));
        }
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            is_inflow[k] = flow[k - matrix->row_start[i]] > least_flow * largest;
        }
    }
}

/* A depth-first walk upwind lists each unknown after those that feed it, but where a circle closes.
 */
static Status find_order(const Csr *matrix, Index *order, Index *place, Error *error) {
    SCRATCH_POOL(scratch);
    enum { ON_THE_WAY = -2 };
    bool *is_inflow = NULL;
    float *flow = NULL;
    Index *way = NULL;
    Offset *next = NULL;
    ALLOCATE(&scratch, is_inflow, csr_entries(matrix));
    ALLOCATE(&scratch, flow, matrix->rows);
    ALLOCATE(&scratch, way, matrix->rows);
    ALLOCATE(&scratch, next, matrix->rows);
    find_inflows(matrix, is_inflow, flow);
    for (Index i = 0; i < matrix->rows; i++) {
        place[i] = NO_INDEX;
        next[i] = matrix->row_start[i];
    }
    Index count = 0;
    for (Index first = 0; first < matrix->rows; first++) {
        Index depth = place[first] == NO_INDEX;
        way[0] = first;
        while (depth > 0) {
            const Index i = way[depth - 1];
            const Offset k = next[i]++;
            place[i] = ON_THE_WAY;
            if (k == matrix->row_start[i + 1]) {
                place[i] = count;
                order[count++] = i;
                depth--;
            } else if (is_inflow[k] && place[matrix->column[k]] == NO_INDEX) {
                way[depth++] = matrix->column[k];
            }
        }
    }
    return CAIRN_OK;
}

static Offset copy_links(const Csr *matrix, Index row, const Index *place, bool earlier,
                         const Csr *links, Offset filled) {
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index j = matrix->column[k];
        if (j != row && (place[j] < place[row]) == earlier) {
            links->column[filled] = j;
            links->value[filled++] = matrix->value[k];
        }
    }
    return filled;
}

Status kernel_create_downwind(Pool *pool, const Csr *matrix, Kernel *kernel, Error *error) {
    SCRATCH_POOL(scratch);
    const size_t bytes_before = pool->bytes;
    const Index rows = matrix->rows;
    Downwind *flow = NULL;
    Index *place = NULL;
    ALLOCATE(pool, flow, 1);
    ALLOCATE(pool, flow->later_start, rows);
    ALLOCATE(pool, flow->order, rows);
    ALLOCATE(pool, flow->diagonal, rows);
    ALLOCATE(pool, flow->inverse, rows);
    ALLOCATE(&scratch, place, rows);
    TRY(csr_allocate(pool, rows, rows, csr_entries(matrix), &flow->links, error));
    TRY(find_order(matrix, flow->order, place, error));
    for (Index s = 0; s < rows; s++) {
        const Index i = flow->order[s];
        flow->diagonal[s] = csr_entry(matrix, i, i);
        REQUIRE(flow->diagonal[s] != 0, CAIRN_ERROR_INAPPLICABLE, ZERO_PIVOT_MESSAGE, i + 1);
        const double size = fabs(flow->diagonal[s]);
        flow->inverse[s] =
            1 / copysign(fmax(size, csr_row_magnitude(matrix, i) - size), flow->diagonal[s]);
        flow->later_start[s] =
            copy_links(matrix, i, place, true, &flow->links, flow->links.row_start[s]);
        flow->links.row_start[s + 1] =
            copy_links(matrix, i, place, false, &flow->links, flow->later_start[s]);
    }
    static const KernelFunctions functions = {forward, sweep_again, multiply};
    *kernel = (Kernel){&functions, flow, "downwind", pool->bytes - bytes_before};
    return CAIRN_OK;
}
