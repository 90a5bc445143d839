/* The gradient of a child's hat function is a sum of gradients of its parent's. So what the eight
 * children add to the matrix is a fixed combination of the parent's six couplings and its mass.
 *
 * Each row is summed whole, over the parents round its vertex in ascending order. The matrix is
 * therefore exactly symmetric, and the same for any number of threads. */
#include "fem/assembly/assemble_refined.h"

#include "core/parts.h"
#include "fem/assembly/assemble_tetrahedra.h"
#include "fem/problem/data.h"
#include "linalg/product.h"
#include "mesh/point.h"
#include "mesh/subdivision.h"

#include <math.h>

enum { CORNERS = 4, EDGES = 6, NODES = CORNERS + EDGES, NODE_BITS = 4 };
enum { MASS = EDGES, LOAD, TERMS }; /* of a parent, after the couplings along its edges */
enum { MOST_NEAR = 8, LOOK_AHEAD = 24, RANKED_AT_ONCE = 16 };

/* A node's row in the sum of the children's matrices. The corners are the first nodes. */
typedef struct {
    _Alignas(64) double factor[LOAD][MOST_NEAR]; /* of each term in each column */
    int place;                                   /* of one copy among the children's corners */
    int near[MOST_NEAR]; /* the node of each column; itself first, and where none is left */
    int children;
} NodeRule;

typedef struct {
    NodeRule rules[NODES];
    const Space *space;
    Index parent_count;
    Index (*unknowns)[NODES];
    double (*terms)[TERMS];
    double *diagonal;
    double *rhs;
    int parts;
    Csr slices[MAX_THREADS];
    bool has_small[MAX_THREADS]; /* entries that may be rounding noise */
} Job;

bool refined_suits(const Space *space) {
    return tetrahedra_suit(space) && space->level > 0 && space->custom == NULL &&
           space->problem->levels->rule == REFINEMENT_RED && space->problem->data->medium == NULL;
}

/* Twice the sum of the barycentric coordinates of these corners, at a node. */
static int height(unsigned corners, unsigned node) {
    return 2 * __builtin_popcount(corners & node) / __builtin_popcount(node);
}

/* The corners whose height is a child's k-th hat function, but for a constant. */
static unsigned find_hat(const uint8_t *child, int k) {
    for (unsigned corners = 1;; corners++) {
        int matches = 0;
        for (int other = 0; other < CORNERS; other++) {
            matches += height(corners, child[k]) - height(corners, child[other]) == 1;
        }
        if (matches == CORNERS - 1) {
            return corners;
        }
    }
}

static int rise(unsigned corners, const uint8_t edge[2]) {
    return (int)(corners >> edge[1] & 1) - (int)(corners >> edge[0] & 1);
}

static void add_child(const uint8_t *child, int first_place, const int *number, NodeRule *rules) {
    const ShapeInfo *const info = shape_info(SHAPE_TETRAHEDRON);
    for (int i = 0; i < CORNERS; i++) {
        NodeRule *const rule = &rules[number[child[i]]];
        rule->place = first_place + i;
        rule->children++;
        for (int j = 0; j < CORNERS; j++) {
            int k = i != j;
            while (rule->near[k] != number[child[j]] && rule->near[k] != rule->near[0]) {
                k++;
            }
            rule->near[k] = number[child[j]];
            rule->factor[MASS][k] += i == j ? 2 : 1;
            for (int edge = 0; edge < EDGES; edge++) {
                rule->factor[edge][k] -= 0.5 * rise(find_hat(child, i), info->edges[edge]) *
                                         rise(find_hat(child, j), info->edges[edge]);
            }
        }
    }
}

static void find_rules(NodeRule rules[NODES]) {
    int number[1 << CORNERS];
    for (int node = 0; node < NODES; node++) {
        number[node < CORNERS ? 1 << node
                              : node_of(shape_info(SHAPE_TETRAHEDRON)->edges[node - CORNERS], 2)] =
            node;
        for (int k = 0; k < MOST_NEAR; k++) {
            rules[node].near[k] = node;
        }
    }
    for (int child = 0; child < TETRAHEDRON_CHILDREN; child++) {
        add_child(red_tetrahedron()->nodes[child], CORNERS * child, number, rules);
    }
}

SPECIALISED void find_terms(const Point corner[CORNERS], const Tensor *kappa,
                            const Material *material, double terms[TERMS]) {
    const Point edge[3] = {point_minus(corner[1], corner[0]), point_minus(corner[2], corner[0]),
                           point_minus(corner[3], corner[0])};
    Point normal[CORNERS] = {{{0}},
                             point_cross(edge[1], edge[2]),
                             point_cross(edge[2], edge[0]),
                             point_cross(edge[0], edge[1])};
    normal[0] = point_minus(point_minus(point_minus(normal[0], normal[1]), normal[2]), normal[3]);
    const double determinant = fabs(point_dot(edge[0], normal[1]));
    const double scale = 1 / (6 * determinant);
    int term = 0;
    PRAGMA(GCC unroll 3)
    for (int i = 0; i < CORNERS - 1; i++) {
        Point flux;
        tensor_apply(kappa, point_add((Point){{0}}, scale, normal[i]).x, flux.x);
        PRAGMA(GCC unroll 3)
        for (int j = i + 1; j < CORNERS; j++) {
            terms[term++] = point_dot(flux, normal[j]);
        }
    }
    const double child_volume = determinant / (6 * TETRAHEDRON_CHILDREN);
    terms[MASS] = material->field[FIELD_RHO].constant * child_volume / 20;
    terms[LOAD] = material->field[FIELD_SOURCE].constant * child_volume / 4;
}

VECTORISED static Status read_parents(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    const Job *const job = context;
    const Space *const space = job->space;
    const Mesh *const mesh = space->mesh;
    const Range parents = part_range(job->parent_count, job->parts, part);
    const Material *latest = NULL;
    Tensor kappa;
    for (Index parent = parents.begin; parent < parents.end; parent++) {
        const Index cell = parent * TETRAHEDRON_CHILDREN;
        const Index *const vertices = mesh->cell_vertices + (Offset)cell * CORNERS;
        Point corner[CORNERS];
        for (int node = 0; node < NODES; node++) {
            job->unknowns[parent][node] = space->node_unknown[vertices[job->rules[node].place]];
        }
        for (int node = 0; node < CORNERS; node++) {
            const double *const at =
                mesh->coordinates + 3 * (Offset)vertices[job->rules[node].place];
            corner[node] = (Point){{at[0], at[1], at[2]}};
        }
        const Material *const material =
            &space->problem->data->materials[mesh_cell_region(mesh, cell)];
        if (material != latest || material->kappa.kind == KAPPA_FILE) {
            TRY(kappa_in_cell(space->problem, space->level, cell, material, 1, NULL, &kappa,
                              error));
            latest = material;
        }
        find_terms(corner, &kappa, material, job->terms[parent]);
    }
    return CAIRN_OK;
}

/* The parents round each of some rows, each followed by NODE_BITS that name the row's node. */
typedef struct {
    Offset *start;
    uint32_t *uses;
    Offset longest; /* bounds the entries of one row */
    Offset entries; /* and of all */
} Rings;

static Status find_rings(Pool *pool, const Job *job, Range rows, Rings *rings, Error *error) {
    const Index count = rows.end - rows.begin;
    Offset *start = NULL;
    ALLOCATE_ZEROED(pool, start, (Offset)count + 2);
    *rings = (Rings){.start = start, .entries = count};
    for (Index parent = 0; parent < job->parent_count; parent++) {
        for (int node = 0; node < NODES; node++) {
            const Index row = job->unknowns[parent][node];
            if (range_contains(rows, row)) {
                start[row - rows.begin + 2]++;
                rings->entries += node < CORNERS ? 3 : MOST_NEAR - 1;
            }
        }
    }
    for (Index i = 0; i < count; i++) {
        rings->longest = MAX(rings->longest, start[i + 2] * MOST_NEAR);
        start[i + 2] += start[i + 1];
    }
    ALLOCATE_ZEROED(pool, rings->uses, start[count + 1] + LOOK_AHEAD);
    for (Index parent = 0; parent < job->parent_count; parent++) {
        for (int node = 0; node < NODES; node++) {
            const Index row = job->unknowns[parent][node];
            if (range_contains(rows, row)) {
                rings->uses[start[row - rows.begin + 1]++] =
                    (uint32_t)parent << NODE_BITS | (uint32_t)node;
            }
        }
    }
    return CAIRN_OK;
}

/* One row as it is summed. The first two arrays have a place for NO_INDEX too. */
typedef struct {
    double *sum;
    Index *seen_by; /* the last row that had this column, plus 1 */
    Index *columns; /* in order of arrival */
    Index count;
} Row;

/* Returns the row's load. A corner has fewer than MOST_NEAR columns in a parent. */
SPECIALISED double sum_row(const Job *job, int near, const uint32_t *uses, Offset use_count,
                           Index number, Row *row) {
    double diagonal = 0;
    double load = 0;
    Index count = 1;
    row->columns[0] = number;
    row->seen_by[number] = row->seen_by[NO_INDEX] = number + 1;
    for (Offset use = 0; use < use_count; use++) {
        __builtin_prefetch(job->terms[uses[use + LOOK_AHEAD] >> NODE_BITS]);
        __builtin_prefetch(job->unknowns[uses[use + LOOK_AHEAD] >> NODE_BITS]);
        const NodeRule *const rule = &job->rules[uses[use] & ((1U << NODE_BITS) - 1)];
        const double *const terms = job->terms[uses[use] >> NODE_BITS];
        const Index *const unknowns = job->unknowns[uses[use] >> NODE_BITS];
        double values[MOST_NEAR];
#pragma omp simd
        for (int k = 0; k < near; k++) {
            double halves[2] = {rule->factor[MASS][k] * terms[MASS], -0.0};
            for (int edge = 0; edge < EDGES; edge++) {
                halves[edge % 2] += rule->factor[edge][k] * terms[edge];
            }
            values[k] = halves[0] + halves[1];
        }
        diagonal += values[0];
        load += rule->children * terms[LOAD];
        for (int k = 1; k < near; k++) {
            const Index column = unknowns[rule->near[k]];
            row->sum[column] += values[k];
            row->columns[count] = column;
            count += row->seen_by[column] != number + 1;
            row->seen_by[column] = number + 1;
        }
    }
    row->count = count;
    row->sum[number] = diagonal;
    return load;
}

/* Sorts by counting, which has no branch to mispredict. Returns the smallest magnitude. */
SPECIALISED double store_row(const Row *row, Index *column, double *value) {
    double smallest = INFINITY;
    for (Index first = 0; first < row->count; first += RANKED_AT_ONCE) {
        const Index *const own = row->columns + first;
        Index rank[RANKED_AT_ONCE] = {0};
        for (Index j = 0; j < row->count; j++) {
            const Index other = row->columns[j];
#pragma omp simd
            for (int k = 0; k < RANKED_AT_ONCE; k++) {
                rank[k] += other < own[k];
            }
        }
        for (int k = 0; k < MIN(RANKED_AT_ONCE, row->count - first); k++) {
            const double sum = row->sum[own[k]];
            row->sum[own[k]] = 0;
            column[rank[k]] = own[k];
            value[rank[k]] = sum;
            smallest = MIN(smallest, fabs(sum));
        }
    }
    return smallest;
}

VECTORISED static Status sum_rows(Pool *pool, void *context, int part, Error *error) {
    Job *const job = context;
    const Index size = job->space->unknown_count;
    const Range rows = part_range(size, job->parts, part);
    SCRATCH_POOL(scratch);
    Rings rings;
    TRY(find_rings(&scratch, job, rows, &rings, error));
    Row row;
    ALLOCATE_ZEROED(&scratch, row.sum, (Offset)size + 1);
    ALLOCATE_ZEROED(&scratch, row.seen_by, (Offset)size + 1);
    ALLOCATE_ZEROED(&scratch, row.columns, rings.longest + RANKED_AT_ONCE);
    row.sum -= NO_INDEX;
    row.seen_by -= NO_INDEX;
    Csr *const slice = &job->slices[part];
    TRY(csr_allocate(pool, rows.end - rows.begin, size, rings.entries, slice, error));
    bool has_small = false;
    for (Index i = 0; i < slice->rows; i++) {
        const Index number = rows.begin + i;
        const uint32_t *const uses = rings.uses + rings.start[i];
        const Offset count = rings.start[i + 1] - rings.start[i];
        const double load = (uses[0] & ((1U << NODE_BITS) - 1)) < CORNERS
                                ? sum_row(job, CORNERS, uses, count, number, &row)
                                : sum_row(job, MOST_NEAR, uses, count, number, &row);
        if (job->rhs != NULL) {
            job->rhs[number] += load;
        }
        const double diagonal = job->diagonal[number] = row.sum[number];
        const Offset first = slice->row_start[i];
        const double smallest = store_row(&row, slice->column + first, slice->value + first);
        has_small |= is_rounding_noise(smallest, diagonal, diagonal);
        slice->row_start[i + 1] = first + row.count;
    }
    job->has_small[part] = has_small;
    return CAIRN_OK;
}

static void drop_noise(const Csr *slice, Index first_row, const double *diagonal) {
    Offset kept = 0;
    Offset k = 0;
    for (Index i = 0; i < slice->rows; i++) {
        for (; k < slice->row_start[i + 1]; k++) {
            const Index column = slice->column[kept] = slice->column[k];
            const double value = slice->value[kept] = slice->value[k];
            kept += column == first_row + i ||
                    !is_rounding_noise(value, diagonal[first_row + i], diagonal[column]);
        }
        slice->row_start[i + 1] = kept;
    }
}

Status assemble_refined(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    SCRATCH_POOL(slices);
    Job *job = NULL;
    ALLOCATE_ZEROED(&scratch, job, 1);
    job->space = space;
    job->parent_count = space->mesh->cell_count / TETRAHEDRON_CHILDREN;
    job->rhs = rhs;
    job->parts = parts_for(space->unknown_count);
    find_rules(job->rules);
    ALLOCATE(&scratch, job->unknowns, job->parent_count);
    ALLOCATE(&scratch, job->terms, job->parent_count);
    ALLOCATE(&scratch, job->diagonal, space->unknown_count);
    TRY(parts_run(&scratch, job->parts, read_parents, job, error));
    TRY(parts_run(&slices, job->parts, sum_rows, job, error));
    pool_free(&scratch, job->unknowns);
    pool_free(&scratch, job->terms);
    FOR_EACH_PART (part, job->parts) {
        if (job->has_small[part]) {
            drop_noise(&job->slices[part], part_range(space->unknown_count, job->parts, part).begin,
                       job->diagonal);
        }
    }
    return csr_stack(pool, &slices, job->slices, job->parts, matrix, error);
}
