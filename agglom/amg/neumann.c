#include "agglom/amg/neumann.h"

#include "core/parts.h"
#include "core/threads.h"
#include "linalg/dense_block.h"

#include <string.h>

enum { LANES = 8 }; /* dense rows are padded to whole vectors */

enum { REMEMBERED = 1 << 17, REMEMBERED_ENTRIES = 16 };

/* One local matrix while it is summed. */
typedef struct {
    Index size;
    Index *row;
    Index *place;  /* of each row of the level here, from 1 */
    double *dense; /* zero between sums */
    Index stride;
    Index widest; /* that there is room for */
    Csr sparse;
    /* An element comes up again for each of its aggregates, mostly soon. */
    Index *remembered; /* the element in each place, from 1 */
    double *matrices;
    /* For one finer matrix: the places that it reaches, P on those, and the product. */
    Index *reached;
    Index *slot; /* of each place among those, from 1 */
    Index *uses; /* of each of those */
    double *work;
    Offset work_capacity;
} Sum;

typedef struct {
    NeumannLevel *level;
    Elements elements;
    Members terms;     /* what each aggregate sums: those, or finer matrices */
    const Index *list; /* of the aggregates to sum */
    Index count;
    int parts;
    bool too_large[MAX_THREADS];
} Job;

static inline void include_row(Sum *sum, Index row) {
    if (row >= 0 && sum->place[row] == 0) {
        sum->row[sum->size] = row;
        sum->place[row] = ++sum->size;
    }
}

static void include_element(const Job *job, Index element, Sum *sum) {
    for (Offset k = job->elements.start[element]; k < job->elements.start[element + 1]; k++) {
        include_row(sum, job->elements.row[k]);
    }
}

static Status add_element(const Job *job, Index aggregate, Index element, Sum *sum, Error *error) {
    const int size = elements_size(&job->elements, element);
    const Index *const rows = job->elements.row + job->elements.start[element];
    double own[MAX_FACE_NODES * MAX_FACE_NODES];
    double *matrix = own;
    const Index slot = element % REMEMBERED;
    if (size * size <= REMEMBERED_ENTRIES) {
        matrix = sum->matrices + slot * REMEMBERED_ENTRIES;
    }
    if (matrix == own || sum->remembered[slot] != element + 1) {
        TRY(elements_matrix(&job->elements, element, matrix, error));
        sum->remembered[slot] = matrix == own ? sum->remembered[slot] : element + 1;
    }
    int node[MAX_FACE_NODES];
    Index place[MAX_FACE_NODES];
    int count = 0;
    int inside = 0;
    for (int i = 0; i < size; i++) {
        if (rows[i] >= 0) {
            node[count] = i;
            place[count++] = sum->place[rows[i]] - 1;
            inside += job->level->aggregates.label[rows[i]] == aggregate;
        }
    }
    const double share = (double)inside / count;
    for (int i = 0; i < count; i++) {
        double *const target = sum->dense + (Offset)place[i] * sum->stride;
        for (int j = 0; j < count; j++) {
            target[place[j]] += share * matrix[node[i] * size + node[j]];
        }
    }
    return CAIRN_OK;
}

static void include_finer(const Job *job, Index term, Sum *sum) {
    const NeumannLevel *const level = job->level;
    const NeumannMatrix *const fine = &level->finer->local[term];
    const Csr *const prolongation = &level->prolongation;
    for (Index i = 0; i < fine->matrix.rows; i++) {
        const Offset *const start = prolongation->row_start + fine->row[i];
        for (Offset p = start[0]; p < start[1]; p++) {
            include_row(sum, prolongation->column[p]);
        }
    }
}

/* target += the sum of weights times the rows of `source` that `which` names. */
static inline void add_rows(Index count, const Index *which, const double *weights,
                            const double *source, Index width, Index length,
                            double *restrict target) {
    for (Index first = 0; first < length; first += LANES) {
        Four *const out = (Four *)(target + first);
        Four sums[2][2] = {{out[0], out[1]}, {{0}, {0}}};
        Index k = count & 1;
        for (int half = 0; half < 2 * k; half++) {
            sums[1][half] =
                weights[0] * ((const Four *)(source + (Offset)which[0] * width + first))[half];
        }
        for (; k < count; k += 2) {
            for (int i = 0; i < 2; i++) {
                const Four *const row =
                    (const Four *)(source + (Offset)which[k + i] * width + first);
                sums[i][0] += weights[k + i] * row[0];
                sums[i][1] += weights[k + i] * row[1];
            }
        }
        out[0] = sums[0][0] + sums[1][0];
        out[1] = sums[0][1] + sums[1][1];
    }
}

/* result += sparse times dense, whose rows are `width` long; only as far as the diagonal if
 * `lower`. */
VECTORISED static void multiply_densely(const Csr *sparse, const double *dense, Index width,
                                        bool lower, double *result) {
    for (Index i = 0; i < sparse->rows; i++) {
        const Offset k = sparse->row_start[i];
        add_rows((Index)(sparse->row_start[i + 1] - k), sparse->column + k, sparse->value + k,
                 dense, width, lower ? i + 1 : width, result + (Offset)i * width);
    }
}

static Status add_finer(Pool *pool, const NeumannLevel *level, Index term, Sum *sum, Error *error) {
    const NeumannMatrix *const fine = &level->finer->local[term];
    const Csr *const prolongation = &level->prolongation;
    const Index size = fine->matrix.rows;
    Index count = 0;
    Offset entries = 0;
    for (Index i = 0; i < size; i++) {
        const Offset *const start = prolongation->row_start + fine->row[i];
        for (Offset p = start[0]; p < start[1]; p++) {
            const Index place = sum->place[prolongation->column[p]] - 1;
            if (sum->slot[place] == 0) {
                sum->reached[count] = place;
                sum->uses[count] = 0;
                sum->slot[place] = ++count;
            }
            sum->uses[sum->slot[place] - 1]++;
            entries++;
        }
    }
    const Index width = (count + LANES - 1) / LANES * LANES;
    const Offset room = (2 * (Offset)size + width) * width;
    RESERVE(pool, sum->work, sum->work_capacity, room + 1);
    memset(sum->work, 0, (size_t)room * sizeof *sum->work);
    double *const rows = sum->work;
    double *const product = rows + (Offset)size * width;
    double *const result = product + (Offset)size * width;
    SCRATCH_POOL(scratch);
    Csr restriction;
    TRY(csr_allocate(&scratch, count, size, entries, &restriction, error));
    Offset *const end = restriction.row_start;
    for (Index c = 0; c < count; c++) {
        end[c + 1] = end[c] + sum->uses[c];
        sum->uses[c] = 0;
    }
    for (Index i = 0; i < size; i++) {
        const Offset *const start = prolongation->row_start + fine->row[i];
        for (Offset p = start[0]; p < start[1]; p++) {
            const Index c = sum->slot[sum->place[prolongation->column[p]] - 1] - 1;
            const Offset at = end[c] + sum->uses[c]++;
            rows[(Offset)i * width + c] = restriction.value[at] = prolongation->value[p];
            restriction.column[at] = i;
        }
    }
    multiply_densely(&fine->matrix, rows, width, false, product);
    multiply_densely(&restriction, product, width, true, result);
    for (Index i = 0; i < count; i++) {
        double *const target = sum->dense + (Offset)sum->reached[i] * sum->stride;
        for (Index j = 0; j < count; j++) {
            target[sum->reached[j]] += result[(Offset)MAX(i, j) * width + MIN(i, j)];
        }
        sum->slot[sum->reached[i]] = 0;
    }
    return CAIRN_OK;
}

/* Moves the entries of a dense row that are not zero, and returns how many. */
VECTORISED static Index gather_row(Index size, double *dense, Index *column, double *value) {
    Index count = 0;
    for (Index first = 0; first < size; first += LANES) {
        uint64_t bits[LANES];
        memcpy(bits, dense + first, sizeof bits);
        uint64_t any = 0;
        for (int k = 0; k < LANES; k++) {
            any |= bits[k];
        }
        if (any == 0) {
            continue;
        }
        for (int k = 0; k < LANES; k++) {
            column[count] = first + k;
            value[count] = dense[first + k];
            count += bits[k] != 0;
        }
        memset(dense + first, 0, sizeof bits);
    }
    return count;
}

/* Stores the sum without its zeros, and clears it for the next. */
static Status store(Pool *pool, Sum *sum, NeumannMatrix *local, Error *error) {
    Csr *const sparse = &sum->sparse;
    sparse->rows = sparse->columns = sum->size;
    ALLOCATE(pool, local->row, sum->size);
    for (Index i = 0; i < sum->size; i++) {
        const Offset filled = sparse->row_start[i];
        sparse->row_start[i + 1] =
            filled + gather_row(sum->size, sum->dense + (Offset)i * sum->stride,
                                sparse->column + filled, sparse->value + filled);
        local->row[i] = sum->row[i];
        sum->place[sum->row[i]] = 0;
    }
    sum->size = 0;
    return csr_copy(pool, sparse, &local->matrix, error);
}

static Status make_room(Pool *pool, Sum *sum, Error *error) {
    sum->stride = (sum->size + LANES - 1) / LANES * LANES;
    if (sum->stride > sum->widest) {
        sum->widest = sum->stride + sum->stride / 4;
        pool_free(pool, sum->dense);
        csr_free(pool, &sum->sparse);
        const Offset entries = (Offset)sum->widest * sum->widest;
        ALLOCATE_ZEROED(pool, sum->dense, entries);
        TRY(csr_allocate(pool, sum->widest, sum->widest, entries, &sum->sparse, error));
    }
    return CAIRN_OK;
}

static Status sum_part(Pool *pool, void *context, int part, Error *error) {
    Job *const job = context;
    const NeumannLevel *const level = job->level;
    SCRATCH_POOL(scratch);
    Sum sum = {.widest = -1};
    ALLOCATE(&scratch, sum.row, level->rows);
    ALLOCATE_ZEROED(&scratch, sum.place, level->rows);
    ALLOCATE(&scratch, sum.reached, LARGEST_LOCAL_MATRIX);
    ALLOCATE(&scratch, sum.uses, LARGEST_LOCAL_MATRIX);
    ALLOCATE_ZEROED(&scratch, sum.slot, LARGEST_LOCAL_MATRIX);
    const Index slots = MIN(REMEMBERED, job->elements.count);
    ALLOCATE_ZEROED(&scratch, sum.remembered, slots);
    ALLOCATE(&scratch, sum.matrices, slots * REMEMBERED_ENTRIES);
    const Range range = part_range(job->count, job->parts, part);
    for (Index at = range.begin; at < range.end; at++) {
        const Index a = job->list[at];
        const Index *const terms = job->terms.node + job->terms.start[a];
        const Index count = members_count(&job->terms, a);
        for (Index m = level->unknowns.start[a]; m < level->unknowns.start[a + 1]; m++) {
            include_row(&sum, level->unknowns.node[m]);
        }
        for (Index t = 0; t < count; t++) {
            (level->finer != NULL ? include_finer : include_element)(job, terms[t], &sum);
        }
        if (sum.size > LARGEST_LOCAL_MATRIX) {
            job->too_large[part] = true;
            return CAIRN_OK;
        }
        TRY(make_room(&scratch, &sum, error));
        for (Index t = 0; t < count; t++) {
            TRY(level->finer != NULL ? add_finer(&scratch, level, terms[t], &sum, error)
                                     : add_element(job, a, terms[t], &sum, error));
        }
        TRY(store(pool, &sum, &level->local[a], error));
    }
    return CAIRN_OK;
}

int neumann_parts(const NeumannLevel *level) {
    enum { FEWEST_AGGREGATES = 8 };
    return parts_for((Offset)level->aggregates.count * SMALLEST_PART / FEWEST_AGGREGATES);
}

/* The different aggregates of an element's nodes; returns how many. */
static int find_aggregates(const Elements *elements, const Index *label, Index element,
                           Index found[MAX_FACE_NODES]) {
    int count = 0;
    for (Offset k = elements->start[element]; k < elements->start[element + 1]; k++) {
        if (elements->row[k] >= 0) {
            found[count] = label[elements->row[k]];
            int first = 0;
            while (found[first] != found[count]) {
                first++;
            }
            count += first == count;
        }
    }
    return count;
}

static Status list_elements(Pool *pool, const Elements *elements, const Aggregates *aggregates,
                            Members *terms, Error *error) {
    REQUIRE(elements->start[elements->count] <= INDEX_MAX, CAIRN_ERROR_INAPPLICABLE,
            "too many cells for one rank");
    Index found[MAX_FACE_NODES];
    ALLOCATE_ZEROED(pool, terms->start, (Offset)aggregates->count + 1);
    for (Index e = 0; e < elements->count; e++) {
        for (int k = find_aggregates(elements, aggregates->label, e, found); k-- > 0;) {
            terms->start[found[k]]++;
        }
    }
    for (Index a = 0; a < aggregates->count; a++) {
        terms->start[a + 1] += terms->start[a];
    }
    ALLOCATE(pool, terms->node, terms->start[aggregates->count]);
    for (Index e = elements->count - 1; e >= 0; e--) {
        for (int k = find_aggregates(elements, aggregates->label, e, found); k-- > 0;) {
            terms->node[--terms->start[found[k]]] = e;
        }
    }
    return CAIRN_OK;
}

static Status start_level(NeumannLevel *level, Error *error) {
    ALLOCATE_ZEROED(&level->pool, level->local, level->aggregates.count);
    return members_create(&level->pool, level->rows, &level->aggregates, &level->unknowns, error);
}

Status neumann_from_elements(const System *system, NeumannLevel *level, Error *error) {
    level->system = system;
    return start_level(level, error);
}

Status neumann_from_finer(NeumannLevel *finer, const Csr *prolongation, const Aggregates *groups,
                          NeumannLevel *level, Error *error) {
    level->finer = finer;
    level->prolongation = *prolongation;
    TRY(members_create(&level->pool, finer->aggregates.count, groups, &level->terms, error));
    return start_level(level, error);
}

static void mark_members(const Members *members, const Job *job, bool *is_marked) {
    for (const Index *a = job->list; a < job->list + job->count; a++) {
        for (Index m = members->start[*a]; m < members->start[*a + 1]; m++) {
            is_marked[members->node[m]] = true;
        }
    }
}

static Status require_elements(Pool *pool, Job *job, Error *error) {
    const NeumannLevel *const level = job->level;
    SCRATCH_POOL(scratch);
    bool *is_wanted = NULL;
    ALLOCATE_ZEROED(&scratch, is_wanted, level->rows);
    mark_members(&level->unknowns, job, is_wanted);
    TRY(elements_create(pool, level->system, is_wanted, &job->elements, error));
    return list_elements(pool, &job->elements, &level->aggregates, &job->terms, error);
}

static Status require_finer(Job *job, Error *error) {
    NeumannLevel *const level = job->level;
    job->terms = level->terms;
    SCRATCH_POOL(scratch);
    bool *is_wanted = NULL;
    ALLOCATE_ZEROED(&scratch, is_wanted, level->finer->aggregates.count);
    mark_members(&level->terms, job, is_wanted);
    TRY(neumann_require(level->finer, is_wanted, error));
    level->too_large |= level->finer->too_large;
    return CAIRN_OK;
}

Status neumann_require(NeumannLevel *level, const bool *is_wanted, Error *error) {
    SCRATCH_POOL(scratch);
    Index *list = NULL;
    ALLOCATE(&scratch, list, level->aggregates.count);
    Job job = {.level = level, .list = list, .parts = neumann_parts(level)};
    for (Index a = 0; a < level->aggregates.count; a++) {
        list[job.count] = a;
        job.count += is_wanted[a] && level->local[a].matrix.row_start == NULL;
    }
    if (job.count == 0) {
        return CAIRN_OK;
    }
    TRY(level->finer != NULL ? require_finer(&job, error)
                             : require_elements(&scratch, &job, error));
    if (!level->too_large) {
        TRY(parts_run(&level->pool, job.parts, sum_part, &job, error));
    }
    for (int part = 0; part < job.parts; part++) {
        level->too_large |= job.too_large[part];
    }
    return CAIRN_OK;
}
