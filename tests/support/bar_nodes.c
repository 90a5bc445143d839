#include "support/bar_nodes.h"

CairnNodes nodes_of_bar(Pool *pool, const Elasticity *bar) {
    Error *const error = &(Error){0};
    const Index count = bar->matrix.rows / bar->dim;
    double *const points = NEW_ARRAY(double, bar->matrix.rows);
    for (Index k = 0; k < bar->matrix.rows; k++) {
        points[k] = bar->coordinates[k % bar->dim * count + k / bar->dim];
    }
    return (CairnNodes){.dim = bar->dim, .point_count = count, .coordinates = points};
}
