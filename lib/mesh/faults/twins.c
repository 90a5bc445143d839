#include "mesh/faults/twins.h"

#include "core/threads.h"
#include "mesh/faults/box_tree.h"

double largest_coordinate(const double *coordinates, Offset count) {
    double reach = 0;
#pragma omp simd reduction(max : reach)
    for (Offset i = 0; i < count; i++) {
        reach = MAX(reach, fabs(coordinates[i]));
    }
    return reach;
}

static inline Point cloud_point(const PointCloud *cloud, Index point) {
    const double *const x = cloud->coordinates + (Offset)point * cloud->dim;
    return (Point){{x[0], x[1], cloud->dim == 3 ? x[2] : 0}};
}

static inline double squared_distance(const PointCloud *cloud, Index a, Index b) {
    const Point step = point_minus(cloud_point(cloud, a), cloud_point(cloud, b));
    return point_dot(step, step);
}

Status cloud_reset_spacing(Pool *pool, PointCloud *cloud, Index point_count, Error *error) {
    ALLOCATE(pool, cloud->spacing, point_count);
    for (Index point = 0; point < point_count; point++) {
        cloud->spacing[point] = HUGE_VAL;
    }
    return CAIRN_OK;
}

/* In a large polygon or polyhedron only nearby corners are compared. They may repeat. */
void cloud_include_cell(const PointCloud *cloud, const Index *corners, int count) {
    for (int k = 0; k < count; k++) {
        for (int other = k + 1; other < MIN(count, k + MAX_CORNERS); other++) {
            const double squared = corners[k] != corners[other]
                                       ? squared_distance(cloud, corners[k], corners[other])
                                       : HUGE_VAL;
            cloud->spacing[corners[k]] = MIN(cloud->spacing[corners[k]], squared);
            cloud->spacing[corners[other]] = MIN(cloud->spacing[corners[other]], squared);
        }
    }
}

static Bounds listed_bounds(const void *context, Index item) {
    const PointCloud *const cloud = context;
    const Point point = cloud_point(cloud, cloud->list[item]);
    return (Bounds){point, point};
}

typedef struct {
    const PointCloud *cloud;
    double reach;
    Index point;
} TwinSearch;

static double tolerance_at(const TwinSearch *search, Index point) {
    return rounding_distance(search->reach, sqrt(search->cloud->spacing[point]));
}

static bool is_twin(void *context, Index item) {
    const TwinSearch *const search = context;
    const Index other = search->cloud->list[item];
    return other == search->point ||
           sqrt(squared_distance(search->cloud, search->point, other)) <
               MIN(tolerance_at(search, search->point), tolerance_at(search, other));
}

Status cloud_find_twins(const PointCloud *cloud, Index *first, Error *error) {
    SCRATCH_POOL(scratch);
    BoxTree tree;
    TRY(box_tree_create(&scratch, cloud->count, listed_bounds, cloud, &tree, error));
    double reach = 0;
    for (Index i = 0; i < cloud->count; i++) {
        reach = MAX(reach, largest_coordinate(cloud_point(cloud, cloud->list[i]).x, 3));
    }
    PARALLEL_FOR (i, cloud->count) {
        TwinSearch search = {cloud, reach, cloud->list[i]};
        const Bounds near =
            bounds_widened(listed_bounds(cloud, i), tolerance_at(&search, search.point));
        first[search.point] = cloud->list[box_tree_find(&tree, &near, is_twin, &search)];
    }
    for (Index i = 0; i < cloud->count; i++) {
        first[cloud->list[i]] = first[first[cloud->list[i]]];
    }
    return CAIRN_OK;
}
