#include "io/vtk/vtk_image.h"

#include <math.h>

Status vtk_image_check(const Scanner *place, const VtkImage *image, Error *error) {
    double points = 1;
    int dim = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double first = image->extent[2 * axis];
        const double last = image->extent[2 * axis + 1];
        SCAN_REQUIRE(place, first == floor(first) && last == floor(last) && first <= last,
                     "the image must have a whole number of points along %c", "xyz"[axis]);
        SCAN_REQUIRE(place, first == last || image->spacing[axis] > 0,
                     "the spacing of the image along %c is not positive", "xyz"[axis]);
        points *= last - first + 1;
        dim += first < last;
    }
    SCAN_REQUIRE(place, dim >= 2, "the image has fewer than two dimensions");
    SCAN_REQUIRE(place, points < INDEX_MAX, "the image has %g points, which is too many", points);
    return CAIRN_OK;
}

Index vtk_extent_counts(const double extent[6], bool on_points, Index counts[3]) {
    for (int axis = 0; axis < 3; axis++) {
        counts[axis] = MAX(1, (Index)(extent[2 * axis + 1] - extent[2 * axis]) + on_points);
    }
    return counts[0] * counts[1] * counts[2];
}

Status vtk_image_add(MeshReader *reader, const VtkImage *image, bool on_points, double *values,
                     Error *error) {
    Voxels *const voxels = &reader->voxels;
    *voxels = (Voxels){.grid.cells = {1, 1, 1}};
    voxels->values = values;
    Index counts[3];
    vtk_extent_counts(image->extent, on_points, counts);
    for (int axis = 0; axis < 3; axis++) {
        const double *const ends = &image->extent[2 * axis];
        const double step = image->spacing[axis];
        if (ends[0] < ends[1]) {
            voxels->grid.cells[voxels->dim] = counts[axis];
            voxels->grid.lower[voxels->dim] =
                image->origin[axis] + step * (ends[0] - 0.5 * on_points);
            voxels->grid.upper[voxels->dim] =
                image->origin[axis] + step * (ends[1] + 0.5 * on_points);
            voxels->dim++;
        }
    }
    for (int k = 0; k < 9; k++) {
        if (image->direction[k] != (k % 4 == 0)) {
            TRY(reader_note(reader, error,
                            "the image is turned in space; x, y and z are its own axes here"));
        }
    }
    return on_points
               ? reader_note(reader, error, "each point of the image is the centre of a voxel")
               : CAIRN_OK;
}
