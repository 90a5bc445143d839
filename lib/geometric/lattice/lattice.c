#include "geometric/lattice/lattice.h"

#include "core/threads.h"

#include <math.h>

static Axis halve(Axis fine) {
    const Index fixed = fine.cells + 1 - fine.count;
    const Index cells = (fine.cells + 1) / 2;
    return (Axis){cells, fine.first, cells + 1 - fixed, 2 * fine.spacing};
}

unsigned lattice_choose_axes(const Lattice *lattice) {
    double spacing[3];
    double smallest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        const Axis fine = lattice->axes[axis];
        spacing[axis] = fine.cells > 1 && halve(fine).count > 0 ? fine.spacing : INFINITY;
        smallest = MIN(smallest, spacing[axis]);
    }
    unsigned axes = 0;
    for (int axis = 0; axis < 3; axis++) {
        axes |= (unsigned)(spacing[axis] < 1.5 * smallest) << axis;
    }
    return axes;
}

LatticeStep lattice_coarsen(const Lattice *fine, unsigned axes) {
    LatticeStep step = {*fine, *fine};
    for (int axis = 0; axis < 3; axis++) {
        if (axes & 1U << axis) {
            step.coarse.axes[axis] = halve(fine->axes[axis]);
        }
    }
    return step;
}

Index lattice_parent_line(const LatticeStep *step, Index line, int side) {
    const Axis *const coarse = step->coarse.axes;
    const Index y = lattice_parent(step, 1, line % step->fine.axes[1].count, side);
    const Index z = lattice_parent(step, 2, line / step->fine.axes[1].count, side);
    const bool inside = y >= 0 && y < coarse[1].count && z >= 0 && z < coarse[2].count;
    return inside ? y + z * coarse[1].count : NO_INDEX;
}

static Range child_positions(const LatticeStep *step, int axis, Index position, int side) {
    const Axis *const fine = &step->fine.axes[axis];
    if (step->coarse.axes[axis].cells == fine->cells) {
        return (Range){position, position + 1};
    }
    Range range = {MAX(0, 2 * position + fine->first - 1),
                   MIN(fine->count, 2 * position + fine->first + 2)};
    range.begin += lattice_parent(step, axis, range.begin, side) != position;
    range.end -= lattice_parent(step, axis, range.end - 1, side) != position;
    return range;
}

int lattice_child_lines(const LatticeStep *step, Index line, int side,
                        Index children[MAX_CHILD_LINES]) {
    const Range along_y = child_positions(step, 1, line % step->coarse.axes[1].count, side);
    const Range along_z = child_positions(step, 2, line / step->coarse.axes[1].count, side);
    int count = 0;
    for (Index z = along_z.begin; z < along_z.end; z++) {
        for (Index y = along_y.begin; y < along_y.end; y++) {
            children[count++] = y + z * step->fine.axes[1].count;
        }
    }
    return count;
}

Status lattice_prolongation(Pool *pool, const LatticeStep *step, Csr *prolongation, Error *error) {
    const Index rows = lattice_size(&step->fine);
    const Index length = step->fine.axes[0].count;
    const Index coarse_length = step->coarse.axes[0].count;
    TRY(csr_allocate(pool, rows, lattice_size(&step->coarse), 2 * (Offset)rows, prolongation,
                     error));
    Offset filled = 0;
    for (Index row = 0; row < rows; row++) {
        const Offset begin = filled;
        for (int side = 0; side < 2; side++) {
            const Index line = lattice_parent_line(step, row / length, side);
            const Index x = lattice_parent(step, 0, row % length, side);
            if (line == NO_INDEX || x < 0 || x == coarse_length) {
                continue;
            }
            const Index column = line * coarse_length + x;
            if (filled > begin && prolongation->column[begin] == column) {
                prolongation->value[begin] = 1;
            } else {
                prolongation->column[filled] = column;
                prolongation->value[filled++] = 0.5;
            }
        }
        csr_sort_row(prolongation->column + begin, prolongation->value + begin, filled - begin);
        prolongation->row_start[row + 1] = filled;
    }
    return CAIRN_OK;
}
