/* The null vectors among those that a caller gives, such as the rigid motions of a free body. */
#include "system/bare/nodes.h"

#include "linalg/kernels/kernel.h"

#include <lapacke.h>
#include <math.h>

/* Squares of: what is left of a vector that depends on the others, and of A v over |A| for a null
 * vector. A body that one node in a million holds leaves a million times more than that. */
static const double dependent = 1e-12;
static const double annihilated = 1e-13;

typedef struct {
    const System *system;
    Nodes nodes;
    Components bodies;
    double *grams; /* for each body: V'V, then the same of the scaled A V */
} Survey;

static double *gram_of(const Survey *survey, Index body) {
    return survey->grams +
           (Offset)body * 2 * survey->nodes.vector_count * survey->nodes.vector_count;
}

static Status add_up_grams(Pool *pool, Survey *survey, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = survey->system;
    const Offset rows = system->matrix.rows;
    const int count = survey->nodes.vector_count;
    const double *const vectors = survey->nodes.vectors;
    double *images = NULL;
    ALLOCATE(&scratch, images, rows * count);
    ALLOCATE_ZEROED(pool, survey->grams, (Offset)survey->bodies.count * 2 * count * count);
    TRY(team_check(system_team(system), error));
    for (int v = 0; v < count; v++) {
        csr_multiply(&system->matrix, vectors + v * rows, images + v * rows);
        if (system->border != NULL) {
            border_add(system->border, vectors + v * rows, images + v * rows);
        }
    }
    for (Index i = 0; i < rows; i++) {
        double *const gram = gram_of(survey, survey->bodies.of_row[i]);
        const double size = system_row_magnitude(system, i);
        for (int at = 0; at < count * count && size > 0; at++) {
            const Offset a = at / count * rows + i;
            const Offset b = at % count * rows + i;
            gram[at] += vectors[a] * vectors[b];
            gram[count * count + at] += images[a] / size * (images[b] / size);
        }
    }
    team_reduce(system_team(system), REDUCE_SUM, survey->bodies.count * 2 * count * count,
                survey->grams);
    return CAIRN_OK;
}

/* Leaves the weights of each orthonormal null vector in a column of the first matrix, and returns
 * how many there are. */
static int solve_body(int count, double *gram) {
    double *const image = gram + count * count;
    double scale[MAX_BLOCK_SIZE];
    double values[MAX_BLOCK_SIZE];
    double work[3 * MAX_BLOCK_SIZE];
    for (int v = 0; v < count; v++) {
        scale[v] = gram[v * count + v] > 0 ? 1 / sqrt(gram[v * count + v]) : 0;
    }
    for (int at = 0; at < count * count; at++) {
        gram[at] *= scale[at / count] * scale[at % count];
        image[at] *= scale[at / count] * scale[at % count];
    }
    double basis[MAX_BLOCK_SIZE * MAX_BLOCK_SIZE];
    double reduced[MAX_BLOCK_SIZE * MAX_BLOCK_SIZE] = {0};
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', count, gram, count, values, work,
                           COUNT_OF(work)) != 0) {
        return 0;
    }
    int rank = 0;
    for (int v = 0; v < count; v++) {
        for (int i = 0; i < count && values[v] > dependent; i++) {
            basis[rank * count + i] = gram[v * count + i] / sqrt(values[v]);
        }
        rank += values[v] > dependent;
    }
    for (int at = 0; at < rank * rank; at++) {
        for (int k = 0; k < count * count; k++) {
            reduced[at] += basis[at / rank * count + k / count] * image[k] *
                           basis[at % rank * count + k % count];
        }
    }
    if (rank == 0 || LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', rank, reduced, rank, values,
                                        work, COUNT_OF(work)) != 0) {
        return 0;
    }
    int found = 0;
    for (; found < rank && values[found] < annihilated; found++) {
        for (int i = 0; i < count; i++) {
            gram[found * count + i] = 0;
            for (int e = 0; e < rank; e++) {
                gram[found * count + i] +=
                    scale[i] * basis[e * count + i] * reduced[found * rank + e];
            }
        }
    }
    return found;
}

/* Null vector number `which` of each body that has so many. */
static Status make_family(Pool *pool, const Survey *survey, const int *found, int which,
                          NullSpace *family, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = survey->system->matrix.rows;
    const int count = survey->nodes.vector_count;
    bool *floats = NULL;
    ALLOCATE(&scratch, floats, survey->bodies.count);
    for (Index body = 0; body < survey->bodies.count; body++) {
        floats[body] = found[body] > which;
    }
    TRY(null_space_of_bodies(pool, rows, &survey->bodies, floats, system_team(survey->system),
                             family, error));
    for (Index i = 0; i < rows; i++) {
        const double *const weights = gram_of(survey, survey->bodies.of_row[i]) + which * count;
        family->entry[i] = 0;
        for (int v = 0; v < count && family->vector_of[i] != NO_INDEX; v++) {
            family->entry[i] += weights[v] * survey->nodes.vectors[(Offset)v * rows + i];
        }
    }
    return CAIRN_OK;
}

Status nodes_find_null_space(Pool *pool, System *system, Error *error) {
    SCRATCH_POOL(scratch);
    Survey survey = {system, .nodes = system->nodes};
    if (!system->symmetric || (survey.nodes.size == 1 && survey.nodes.vector_count == 0)) {
        return CAIRN_OK;
    }
    if (survey.nodes.vector_count == 0) {
        TRY(nodes_with_translations(&scratch, system->matrix.rows, &survey.nodes, error));
    }
    int *found = NULL;
    int most = 0;
    TRY(components_find(&scratch, &system->matrix, system->border, 0, NULL, &survey.bodies, error));
    TRY(add_up_grams(&scratch, &survey, error));
    ALLOCATE(&scratch, found, survey.bodies.count);
    for (Index body = 0; body < survey.bodies.count; body++) {
        found[body] = solve_body(survey.nodes.vector_count, gram_of(&survey, body));
        most = MAX(most, found[body]);
    }
    NullSpace *family = &system->null_space;
    for (int which = 0; which < most; which++) {
        TRY(make_family(pool, &survey, found, which, family, error));
        if (which + 1 < most) {
            ALLOCATE(pool, family->more, 1);
            family = family->more;
        }
    }
    return CAIRN_OK;
}
