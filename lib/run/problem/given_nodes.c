#include "run/problem/given_nodes.h"

#include "linalg/kernels/kernel.h"

#include <math.h>

/* An extent this far below the body's is rounding. */
static const double flat = 1e-12;

typedef struct {
    Index count;
    Offset stride;
    const double *values;
    double centre[3];
    double reach[3]; /* the largest distance from the centre along each axis */
} Points;

static double offset_of(const Points *points, Index point, int axis) {
    return points->values[point * points->stride + axis] - points->centre[axis];
}

static void measure(Team *team, int dim, Points *points) {
    const double total = team_sum(team, points->count);
    for (int axis = 0; axis < dim; axis++) {
        /* The second pass removes the rounding of the first, so that a constant leaves nothing. */
        for (int pass = 0; pass < 2; pass++) {
            double mean = 0;
            for (Index i = 0; i < points->count; i++) {
                mean += offset_of(points, i, axis) / total;
            }
            points->centre[axis] += team_sum(team, mean);
        }
        double reach = 0;
        for (Index i = 0; i < points->count; i++) {
            reach = MAX(reach, fabs(offset_of(points, i, axis)));
        }
        points->reach[axis] = team_max(team, reach);
    }
}

/* Translations, then rotations; the largest entry of each is 1. `vectors` is zero. */
static int fill_rigid_motions(const Points *points, int dim, double least_reach, double *vectors) {
    const Offset rows = (Offset)points->count * dim;
    for (Offset row = 0; row < rows; row++) {
        vectors[row % dim * rows + row] = 1;
    }
    int count = dim;
    for (int from = 0; from < (dim == 2 ? 1 : 3); from++) {
        const int to = (from + 1) % dim;
        const double reach = MAX(points->reach[from], points->reach[to]);
        if (reach > least_reach) { /* a straight bar does not move as it turns about itself */
            double *const rotation = vectors + count++ * rows;
            for (Index i = 0; i < points->count; i++) {
                rotation[i * dim + from] = -offset_of(points, i, to) / reach;
                rotation[i * dim + to] = offset_of(points, i, from) / reach;
            }
        }
    }
    return count;
}

/* Whether each point is given `times` in a row, as by programs that list one for each unknown. */
static bool points_repeat(Team *team, Index rows, const CairnNodes *given, int times) {
    bool repeat = given->point_count == rows && rows % times == 0;
    for (Offset i = 0; repeat && i < rows; i++) {
        for (int axis = 0; axis < given->dim; axis++) {
            repeat &= given->coordinates[i * given->dim + axis] ==
                      given->coordinates[(i - i % times) * given->dim + axis];
        }
    }
    return team_max(team, !repeat) == 0;
}

static Status check_coordinates(const CairnNodes *given, Error *error) {
    REQUIRE(given->dim >= 1 && given->dim <= 3, CAIRN_ERROR_INPUT,
            "a node has 1 to 3 coordinates, not %d", given->dim);
    REQUIRE(given->point_count == 0 || (given->point_count > 0 && given->coordinates != NULL),
            CAIRN_ERROR_INPUT, "the values are missing");
    for (Offset k = 0; k < (Offset)given->point_count * given->dim; k++) {
        REQUIRE(fabs(given->coordinates[k]) < 1e300, CAIRN_ERROR_INPUT,
                "row %lld is not finite, or too large", (long long)(k / given->dim));
    }
    return CAIRN_OK;
}

/* Finds the size of a node, if that is 0, and the point of each. */
static Status match_points(Team *team, Index rows, const CairnNodes *given, int *size,
                           Points *points, Error *error) {
    *points = (Points){given->point_count, given->dim, given->coordinates, {0}, {0}};
    for (int times = *size > 0 ? *size : 3; times >= MAX(*size, 2); times--) {
        if (points_repeat(team, rows, given, times)) {
            points->count /= times;
            points->stride *= times;
            break;
        }
    }
    if (*size == 0) {
        *size = (int)team_max(team, points->count > 0 ? rows / points->count : 0);
        REQUIRE(*size > 0 && (Offset)*size * points->count == rows, CAIRN_ERROR_INPUT,
                "there are %d rows, but the matrix has %d, which is no multiple of that",
                given->point_count, rows);
        REQUIRE(*size <= MAX_BLOCK_SIZE, CAIRN_ERROR_INPUT,
                "%d rows for the %d of the matrix make %d unknowns a node, and the limit is %d",
                given->point_count, rows, *size, MAX_BLOCK_SIZE);
    }
    REQUIRE((Offset)*size * points->count == rows, CAIRN_ERROR_INPUT,
            "there are %d rows, but the matrix has %d nodes of %d unknowns", given->point_count,
            rows / *size, *size);
    return team_check(team, error);
}

static Status add_rigid_motions(Team *team, Index rows, const CairnNodes *given, Nodes *nodes,
                                double *vectors, Error *error) {
    Points points;
    TRY(check_coordinates(given, error));
    TRY(team_check(team, error));
    TRY(match_points(team, rows, given, &nodes->size, &points, error));
    if (nodes->size == 1) {
        return CAIRN_OK;
    }
    measure(team, given->dim, &points);
    const double least_reach = flat * MAX(points.reach[0], MAX(points.reach[1], points.reach[2]));
    REQUIRE(least_reach > 0 || team_sum(team, points.count) == 1, CAIRN_ERROR_INPUT,
            "all nodes are at the same point");
    const bool is_plane = nodes->size == 2 && given->dim == 3 && points.reach[2] <= least_reach;
    REQUIRE(nodes->size == given->dim || is_plane, CAIRN_ERROR_INPUT,
            "a node has %d coordinates and %d unknowns, but rigid-body modes need as many of each; "
            "give other modes as near-null vectors",
            given->dim, nodes->size);
    nodes->vector_count = fill_rigid_motions(&points, nodes->size, least_reach, vectors);
    return CAIRN_OK;
}

static Status add_near_null(Team *team, Index rows, const CairnNodes *given, Nodes *nodes,
                            double *vectors, Error *error) {
    const int count = given->near_null_count;
    REQUIRE(count > 0 && (given->near_null != NULL || rows == 0), CAIRN_ERROR_INPUT,
            "the count is negative, or the values are missing");
    REQUIRE(count <= MAX_BLOCK_SIZE - nodes->vector_count, CAIRN_ERROR_INPUT,
            "%d vectors%s are more than the limit of %d", count,
            nodes->vector_count > 0 ? " and the rigid-body modes" : "", MAX_BLOCK_SIZE);
    for (int v = 0; v < count; v++) {
        double *const vector = vectors + (Offset)nodes->vector_count++ * rows;
        double largest = 0;
        for (Index i = 0; i < rows; i++) {
            vector[i] = given->near_null[(Offset)v * rows + i];
            REQUIRE(isfinite(vector[i]), CAIRN_ERROR_INPUT, "entry %d of vector %d is not finite",
                    i, v + 1);
            largest = MAX(largest, fabs(vector[i]));
        }
        TRY(team_check(team, error));
        REQUIRE(team_max(team, largest) > 0, CAIRN_ERROR_INPUT, "vector %d is zero", v + 1);
    }
    return CAIRN_OK;
}

static Status check_counts(Team *team, Index rows, const CairnNodes *given, const char *name,
                           Error *error) {
    const int size = given->block_size;
    const int counts[] = {size, given->dim, given->near_null_count};
    bool agree = true;
    TRY(team_check(team, error));
    for (int i = 0; i < COUNT_OF(counts); i++) {
        agree &= team_max(team, counts[i]) == counts[i];
    }
    REQUIRE(agree, CAIRN_ERROR_INPUT, "the ranks differ in block_size, dim or near_null_count");
    REQUIRE(size >= 0 && size <= MAX_BLOCK_SIZE, CAIRN_ERROR_INPUT, "%s %d is outside 1..%d", name,
            size, MAX_BLOCK_SIZE);
    REQUIRE(size == 0 || rows % size == 0, CAIRN_ERROR_INPUT,
            "%s %d does not divide the %d rows of %s", name, size, rows,
            team != NULL ? "a rank" : "the matrix");
    return CAIRN_OK;
}

/* A failure that came from another rank has its name already. */
static Status name_failure(const Team *team, const char *name, Error *error) {
    return team != NULL && team->has_failed ? error->status : error_prefix(error, "%s", name);
}

Status nodes_from_given(Pool *pool, Team *team, Index rows, const CairnNodes *given,
                        const NodeNames *names, Nodes *nodes, Error *error) {
    static const CairnNodes nothing = {0};
    static const NodeNames fields = {"block_size", "coordinates", "near_null"};
    given = given != NULL ? given : &nothing;
    names = names != NULL ? names : &fields;
    TRY(check_counts(team, rows, given, names->block_size, error));
    *nodes = (Nodes){.size = given->block_size};
    const bool has_points = given->dim != 0 || given->coordinates != NULL;
    if (!has_points && given->near_null_count == 0) {
        return CAIRN_OK;
    }
    double *vectors = NULL;
    ALLOCATE_ZEROED(pool, vectors, (Offset)rows * MAX_BLOCK_SIZE);
    if (has_points && add_rigid_motions(team, rows, given, nodes, vectors, error) != CAIRN_OK) {
        return name_failure(team, names->coordinates, error);
    }
    if (given->near_null_count != 0 &&
        add_near_null(team, rows, given, nodes, vectors, error) != CAIRN_OK) {
        return name_failure(team, names->near_null, error);
    }
    RESIZE(pool, vectors, (Offset)rows * nodes->vector_count);
    nodes->vectors = nodes->vector_count > 0 ? vectors : NULL;
    return CAIRN_OK;
}
