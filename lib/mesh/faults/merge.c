#include "mesh/faults/merge.h"

#include "core/disjoint_sets.h"
#include "mesh/curve.h"
#include "mesh/faults/twins.h"

/* A facet with a corner that is no point is refused later. */
static void replace_corners(Elements *list, const Index *first, Index point_count) {
    for (Offset k = 0; k < list->corner_count; k++) {
        const Index point = list->corners[k];
        list->corners[k] = point >= 0 && point < point_count ? first[point] : point;
    }
}

Status elements_merge_points(const Point *points, Index point_count, bool *used, Elements *cells,
                             Elements *facets, Error *error) {
    SCRATCH_POOL(scratch);
    Index *list = NULL;
    Index *first = NULL;
    ALLOCATE(&scratch, list, point_count);
    ALLOCATE(&scratch, first, point_count);
    PointCloud cloud = {.coordinates = (const double *)points, .dim = 3, .list = list};
    TRY(cloud_reset_spacing(&scratch, &cloud, point_count, error));
    for (Index cell = 0; cell < cells->count; cell++) {
        cloud_include_cell(&cloud, cells->corners + elements_start(cells, cell),
                           elements_size(cells, cell));
    }
    /* A boundary that was saved with points of its own is glued on too. */
    for (Index facet = 0; facet < facets->count; facet++) {
        const Index *const corners = facets->corners + elements_start(facets, facet);
        bool exists = true;
        for (int k = 0; k < elements_size(facets, facet); k++) {
            exists &= corners[k] >= 0 && corners[k] < point_count;
        }
        cloud_include_cell(&cloud, corners, exists ? elements_size(facets, facet) : 0);
    }
    for (Index point = 0; point < point_count; point++) {
        if (cloud.spacing[point] < HUGE_VAL) {
            list[cloud.count++] = point;
        }
    }
    sets_reset(first, point_count);
    TRY(curve_sort(points, 3, list, cloud.count, error));
    TRY(cloud_find_twins(&cloud, first, error));
    replace_corners(cells, first, point_count);
    replace_corners(facets, first, point_count);
    for (Index point = 0; point < point_count; point++) {
        used[first[point]] |= used[point];
        used[point] &= first[point] == point;
    }
    return CAIRN_OK;
}
