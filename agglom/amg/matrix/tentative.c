#include "agglom/amg/matrix/tentative.h"

#include "agglom/partition/graph.h"
#include "core/parts.h"
#include "core/random.h"
#include "linalg/dense_block.h"
#include "linalg/vector.h"

#include <string.h>

/* A vector adds nothing once the earlier ones leave less than this of it. */
static const double dependent = 1e-7;

enum { POWER_STEPS = 8 };

/* Gram-Schmidt, twice over, on the columns of a matrix stored by rows; `r` gets the triangle. */
static void orthonormalise(Offset rows, int width, double *q, double *r) {
    for (int c = 0; c < width; c++) {
        double square[3] = {0};
        for (int pass = 0; pass < 3; pass++) {
            double overlap[MAX_BLOCK_SIZE] = {0};
            for (Offset i = 0; i < rows; i++) {
                for (int e = 0; e <= c; e++) {
                    overlap[e] += q[i * width + e] * q[i * width + c];
                }
            }
            square[pass] = overlap[c];
            for (int e = 0; e < c && pass < 2; e++) {
                r[e * width + c] += overlap[e];
                for (Offset i = 0; i < rows; i++) {
                    q[i * width + c] -= overlap[e] * q[i * width + e];
                }
            }
        }
        const double length = square[2] > dependent * dependent * square[0] ? sqrt(square[2]) : 0;
        r[c * width + c] = length;
        for (Offset i = 0; i < rows; i++) {
            q[i * width + c] = length > 0 ? q[i * width + c] / length : 0;
        }
    }
}

Status tentative_fit(Pool *pool, Index rows, const Nodes *nodes, const Aggregates *aggregates,
                     Csr *tentative, Nodes *coarse, Error *error) {
    SCRATCH_POOL(scratch);
    const int size = nodes->size;
    const int width = nodes->vector_count;
    const Index columns = aggregates->count * width;
    Members members;
    double *q = NULL;
    double *vectors = NULL;
    TRY(members_create(&scratch, rows / size, aggregates, &members, error));
    TRY(csr_allocate(pool, rows, columns, (Offset)rows * width, tentative, error));
    ALLOCATE(&scratch, q, (Offset)rows * width);
    ALLOCATE(pool, vectors, (Offset)columns * width);
    for (Index i = 0; i < rows; i++) {
        tentative->row_start[i + 1] =
            tentative->row_start[i] + (aggregates->label[i / size] != NO_INDEX ? width : 0);
    }
    for (Index a = 0; a < aggregates->count; a++) {
        const Index *const node = members.node + members.start[a];
        const Offset height = (Offset)members_count(&members, a) * size;
        double r[MAX_BLOCK_SIZE * MAX_BLOCK_SIZE] = {0};
        for (Offset at = 0; at < height * width; at++) {
            const Offset i = node[at / width / size] * size + at / width % size;
            q[at] = nodes->vectors[at % width * rows + i];
        }
        orthonormalise(height, width, q, r);
        for (Offset at = 0; at < height * width; at++) {
            const Offset i = node[at / width / size] * size + at / width % size;
            tentative->column[tentative->row_start[i] + at % width] =
                a * width + (Index)(at % width);
            tentative->value[tentative->row_start[i] + at % width] = q[at];
        }
        for (int at = 0; at < width * width; at++) {
            vectors[(Offset)(at % width) * columns + a * width + at / width] = r[at];
        }
    }
    *coarse = (Nodes){.size = width, .vector_count = width, .vectors = vectors};
    return CAIRN_OK;
}

typedef struct {
    const Csr *seen;
    const Csr *tentative;
    Index nodes;
    int size;
    int width;
    double *inverse; /* of each diagonal block */
    double step;
    int parts;
    Csr slices[MAX_THREADS];
} Smoothing;

static void invert_diagonal(const Smoothing *job) {
    const int size = job->size;
    PARALLEL_FOR (node, job->nodes) {
        double *const block = job->inverse + (Offset)node * size * size;
        for (int at = 0; at < size * size; at++) {
            block[at] = csr_entry(job->seen, node * size + at / size, node * size + at % size);
        }
        if (block_invert(size, block) == 0) {
            memset(block, 0, (size_t)(size * size) * sizeof *block);
        }
    }
}

/* A few power steps come a little short of the largest eigenvalue of D^-1 A. */
static Status estimate_radius(const Smoothing *job, double *radius, Error *error) {
    SCRATCH_POOL(scratch);
    const int size = job->size;
    Csr own = *job->seen;
    own.rows = job->nodes * size;
    double *x = NULL;
    double *image = NULL;
    ALLOCATE_ZEROED(&scratch, x, job->seen->rows);
    ALLOCATE(&scratch, image, own.rows);
    Random random = {1};
    for (Index i = 0; i < own.rows; i++) {
        image[i] = random_real(&random, -1, 1) * sqrt(fabs(csr_entry(&own, i, i)));
    }
    for (int step = 0; step < POWER_STEPS; step++) {
        vector_zero(own.rows, x);
        PARALLEL_FOR (node, job->nodes) {
            block_add_product(size, 1, job->inverse + (Offset)node * size * size,
                              image + node * size, x + node * size);
        }
        const double weight = vector_dot(own.rows, x, image);
        csr_multiply(&own, x, image);
        *radius = weight > 0 ? 1.1 * vector_dot(own.rows, x, image) / weight : 2;
    }
    return CAIRN_OK;
}

/* The rows of A T for one node, as a dense block for each aggregate that they meet. */
typedef struct {
    Index *met; /* the aggregates */
    double *order;
    Index count;
    Index *place; /* of each aggregate among those, or NO_INDEX */
    double *blocks;
} NodeRows;

VECTORISED static void multiply_node(const Smoothing *job, Index node, NodeRows *rows) {
    const Csr *const seen = job->seen;
    const Csr *const tentative = job->tentative;
    const int width = job->width;
    const int area = job->size * width;
    rows->count = 0;
    for (int i = 0; i < job->size; i++) {
        const Index row = node * job->size + i;
        for (Offset k = seen->row_start[row]; k < seen->row_start[row + 1]; k++) {
            const Offset at = tentative->row_start[seen->column[k]];
            if (at == tentative->row_start[seen->column[k] + 1]) {
                continue;
            }
            const Index first = tentative->column[at];
            if (rows->place[first] == NO_INDEX) {
                memset(rows->blocks + rows->count * area, 0, (size_t)area * sizeof(double));
                rows->order[rows->count] = rows->place[first] = rows->count;
                rows->met[rows->count++] = first;
            }
            double *const target = rows->blocks + rows->place[first] * area + i * width;
            for (int c = 0; c < width; c++) {
                target[c] += seen->value[k] * tentative->value[at + c];
            }
        }
    }
    csr_sort_row(rows->met, rows->order, rows->count);
}

static void write_row(const Smoothing *job, const NodeRows *rows, Index row, Index *column,
                      double *value) {
    const int size = job->size;
    const int width = job->width;
    const double *const inverse = job->inverse + (Offset)row * size;
    const Offset own = job->tentative->row_start[row];
    const Index own_first =
        own < job->tentative->row_start[row + 1] ? job->tentative->column[own] : NO_INDEX;
    for (Index m = 0; m < rows->count; m++) {
        const double *const block = rows->blocks + rows->place[rows->met[m]] * size * width;
        for (int c = 0; c < width; c++) {
            double sum = 0;
            for (int i = 0; i < size; i++) {
                sum += inverse[i] * block[i * width + c];
            }
            column[m * width + c] = rows->met[m] + c;
            value[m * width + c] =
                (rows->met[m] == own_first ? job->tentative->value[own + c] : 0) - job->step * sum;
        }
    }
}

static Status smooth_part(Pool *pool, void *context, int part, Error *error) {
    SCRATCH_POOL(scratch);
    Smoothing *const job = context;
    const Range nodes = part_range(job->nodes, job->parts, part);
    const Index ghosts = part == job->parts - 1 ? job->seen->rows - job->nodes * job->size : 0;
    const Index columns = job->tentative->columns;
    Csr *const slice = &job->slices[part];
    NodeRows rows;
    Offset capacity = 4 * (Offset)(nodes.end - nodes.begin) * job->size * job->width;
    TRY(csr_allocate(pool, (nodes.end - nodes.begin) * job->size + ghosts, columns, capacity, slice,
                     error));
    ALLOCATE(&scratch, rows.met, columns);
    ALLOCATE(&scratch, rows.order, columns);
    ALLOCATE(&scratch, rows.place, columns);
    ALLOCATE(&scratch, rows.blocks, (Offset)columns * job->size);
    for (Index j = 0; j < columns; j++) {
        rows.place[j] = NO_INDEX;
    }
    Index done = 0;
    for (Index node = nodes.begin; node < nodes.end; node++) {
        multiply_node(job, node, &rows);
        const Offset length = (Offset)rows.count * job->width;
        if (slice->row_start[done] + job->size * length > capacity) {
            capacity = 2 * capacity + job->size * length;
            RESIZE(pool, slice->column, capacity);
            RESIZE(pool, slice->value, capacity);
        }
        for (int i = 0; i < job->size; i++, done++) {
            const Offset start = slice->row_start[done];
            write_row(job, &rows, node * job->size + i, slice->column + start,
                      slice->value + start);
            slice->row_start[done + 1] = start + length;
        }
        for (Index m = 0; m < rows.count; m++) {
            rows.place[rows.met[m]] = NO_INDEX;
        }
    }
    for (; done < slice->rows; done++) {
        slice->row_start[done + 1] = slice->row_start[done];
    }
    return CAIRN_OK;
}

Status tentative_smooth(Pool *pool, const Csr *seen, Index rows, int node_size, int width,
                        double damping, const Csr *tentative, Csr *smoothed, Error *error) {
    SCRATCH_POOL(scratch);
    SCRATCH_POOL(slices);
    Smoothing job = {seen, tentative, rows / node_size, node_size, width, .parts = parts_for(rows)};
    ALLOCATE(&scratch, job.inverse, (Offset)rows * node_size);
    invert_diagonal(&job);
    double radius = 0;
    TRY(estimate_radius(&job, &radius, error));
    job.step = 2 * damping / radius;
    TRY(parts_run(&slices, job.parts, smooth_part, &job, error));
    return csr_stack(pool, &slices, job.slices, job.parts, smoothed, error);
}
