#include "agglom/amg/neumann.h"

#include "core/parts.h"
#include "core/threads.h"

#include <string.h>

enum { LARGEST_LOCAL_MATRIX = 5000 };

/* One local matrix while it is summed. */
typedef struct {
    Index size;
    Index *row;
    Index *place; /* of each row of the level here, from 1 */
    double *dense;
    Offset capacity;
    /* A sparse row in local numbers. */
    Index *pattern;
    double *value;
    bool *is_listed;
} Sum;

typedef struct Job {
    NeumannLevel *level;
    Index rows;
    Members unknowns;
    /* What each aggregate sums: elements, or finer matrices. */
    Members terms;
    void (*include)(const struct Job *job, Index term, Sum *sum);
    Status (*add)(const struct Job *job, Index aggregate, Index term, Sum *sum, Error *error);
    const Elements *elements;
    const NeumannLevel *finer;
    const Csr *prolongation;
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
    for (Offset k = job->elements->start[element]; k < job->elements->start[element + 1]; k++) {
        include_row(sum, job->elements->row[k]);
    }
}

static Status add_element(const Job *job, Index aggregate, Index element, Sum *sum, Error *error) {
    const int size = elements_size(job->elements, element);
    const Index *const rows = job->elements->row + job->elements->start[element];
    double matrix[MAX_FACE_NODES * MAX_FACE_NODES];
    TRY(elements_matrix(job->elements, element, matrix, error));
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
        double *const target = sum->dense + (Offset)place[i] * sum->size;
        for (int j = 0; j < count; j++) {
            target[place[j]] += share * matrix[node[i] * size + node[j]];
        }
    }
    return CAIRN_OK;
}

static void include_finer(const Job *job, Index term, Sum *sum) {
    const NeumannMatrix *const fine = &job->finer->local[term];
    const Csr *const prolongation = job->prolongation;
    for (Index i = 0; i < fine->matrix.rows; i++) {
        const Offset *const start = prolongation->row_start + fine->row[i];
        for (Offset p = start[0]; p < start[1]; p++) {
            include_row(sum, prolongation->column[p]);
        }
    }
}

/* Leaves row i of N P in the sum's sparse row, and returns its length. */
static Index multiply_row(const NeumannMatrix *fine, const Csr *prolongation, Index i, Sum *sum) {
    Index length = 0;
    for (Offset k = fine->matrix.row_start[i]; k < fine->matrix.row_start[i + 1]; k++) {
        const Offset *const start = prolongation->row_start + fine->row[fine->matrix.column[k]];
        const double entry = fine->matrix.value[k];
        for (Offset p = start[0]; p < start[1]; p++) {
            const Index j = sum->place[prolongation->column[p]] - 1;
            sum->pattern[length] = j;
            length += !sum->is_listed[j];
            sum->is_listed[j] = true;
            sum->value[j] += entry * prolongation->value[p];
        }
    }
    return length;
}

static Status add_finer(const Job *job, Index aggregate, Index term, Sum *sum, Error *error) {
    (void)aggregate;
    (void)error;
    const NeumannMatrix *const fine = &job->finer->local[term];
    const Csr *const prolongation = job->prolongation;
    for (Index i = 0; i < fine->matrix.rows; i++) {
        const Index length = multiply_row(fine, prolongation, i, sum);
        const Offset *const start = prolongation->row_start + fine->row[i];
        for (Offset p = start[0]; p < start[1]; p++) {
            double *const target =
                sum->dense + (Offset)(sum->place[prolongation->column[p]] - 1) * sum->size;
            const double weight = prolongation->value[p];
            for (Index k = 0; k < length; k++) {
                target[sum->pattern[k]] += weight * sum->value[sum->pattern[k]];
            }
        }
        for (Index k = 0; k < length; k++) {
            sum->value[sum->pattern[k]] = 0;
            sum->is_listed[sum->pattern[k]] = false;
        }
    }
    return CAIRN_OK;
}

/* Stores the sum without its zeros, and clears it for the next. */
static Status store(Pool *pool, Sum *sum, NeumannMatrix *local, Error *error) {
    const Index size = sum->size;
    Offset entries = 0;
    for (Offset k = 0; k < (Offset)size * size; k++) {
        entries += sum->dense[k] != 0;
    }
    Csr *const matrix = &local->matrix;
    TRY(csr_allocate(pool, size, size, entries + 1, matrix, error));
    ALLOCATE(pool, local->row, size);
    Offset filled = 0;
    for (Index i = 0; i < size; i++) {
        const double *const source = sum->dense + (Offset)i * size;
        for (Index j = 0; j < size; j++) {
            matrix->column[filled] = j;
            matrix->value[filled] = source[j];
            filled += source[j] != 0;
        }
        matrix->row_start[i + 1] = filled;
        local->row[i] = sum->row[i];
        sum->place[sum->row[i]] = 0;
    }
    sum->size = 0;
    return CAIRN_OK;
}

static Status sum_part(Pool *pool, void *context, int part, Error *error) {
    Job *const job = context;
    SCRATCH_POOL(scratch);
    Sum sum = {0};
    ALLOCATE(&scratch, sum.row, job->rows);
    ALLOCATE_ZEROED(&scratch, sum.place, job->rows);
    ALLOCATE(&scratch, sum.pattern, LARGEST_LOCAL_MATRIX + 1);
    ALLOCATE_ZEROED(&scratch, sum.value, LARGEST_LOCAL_MATRIX);
    ALLOCATE_ZEROED(&scratch, sum.is_listed, LARGEST_LOCAL_MATRIX);
    const Range range = part_range(job->level->aggregates.count, job->parts, part);
    for (Index a = range.begin; a < range.end; a++) {
        for (Index m = job->unknowns.start[a]; m < job->unknowns.start[a + 1]; m++) {
            include_row(&sum, job->unknowns.node[m]);
        }
        job->level->local[a].inner = sum.size;
        for (Index m = job->terms.start[a]; m < job->terms.start[a + 1]; m++) {
            job->include(job, job->terms.node[m], &sum);
        }
        if (sum.size > LARGEST_LOCAL_MATRIX) {
            job->too_large[part] = true;
            return CAIRN_OK;
        }
        const Offset entries = (Offset)sum.size * sum.size;
        RESERVE(&scratch, sum.dense, sum.capacity, entries + 1);
        memset(sum.dense, 0, (size_t)entries * sizeof *sum.dense);
        for (Index m = job->terms.start[a]; m < job->terms.start[a + 1]; m++) {
            TRY(job->add(job, a, job->terms.node[m], &sum, error));
        }
        TRY(store(pool, &sum, &job->level->local[a], error));
    }
    return CAIRN_OK;
}

int neumann_parts(const NeumannLevel *level) {
    enum { FEWEST_AGGREGATES = 8 };
    return parts_for((Offset)level->aggregates.count * SMALLEST_PART / FEWEST_AGGREGATES);
}

static Status sum_all(Pool *pool, Job *job, Error *error) {
    SCRATCH_POOL(scratch);
    NeumannLevel *const level = job->level;
    TRY(members_create(&scratch, job->rows, &level->aggregates, &job->unknowns, error));
    ALLOCATE(pool, level->local, level->aggregates.count);
    job->parts = neumann_parts(level);
    TRY(parts_run(pool, job->parts, sum_part, job, error));
    for (int part = 0; part < job->parts; part++) {
        level->too_large |= job->too_large[part];
    }
    return CAIRN_OK;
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

Status neumann_from_elements(Pool *pool, const Elements *elements, Index rows, NeumannLevel *level,
                             Error *error) {
    SCRATCH_POOL(scratch);
    Job job = {.level = level,
               .rows = rows,
               .include = include_element,
               .add = add_element,
               .elements = elements};
    TRY(list_elements(&scratch, elements, &level->aggregates, &job.terms, error));
    return sum_all(pool, &job, error);
}

Status neumann_from_finer(Pool *pool, const NeumannLevel *finer, const Csr *prolongation,
                          const Aggregates *groups, NeumannLevel *level, Error *error) {
    SCRATCH_POOL(scratch);
    Job job = {.level = level,
               .rows = prolongation->columns,
               .include = include_finer,
               .add = add_finer,
               .finer = finer,
               .prolongation = prolongation};
    TRY(members_create(&scratch, finer->aggregates.count, groups, &job.terms, error));
    return sum_all(pool, &job, error);
}
