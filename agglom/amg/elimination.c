#include "agglom/amg/elimination.h"

#include "core/threads.h"

#include <math.h>

/* Of an indefinite matrix, whose inertia is all that is wanted. */
static const double least_pivot = 1e-7;

/* What the groups spill to the left of the diagonal is never read. */
VECTORISED bool padded_eliminate(const Padded *matrix, Index groups, double shift,
                                 double *inverse_pivots) {
    const Index fours = matrix->fours;
    for (Index group = 0; group < groups; group++) {
        Four *const panel = matrix->entries + 4 * (Offset)group * fours;
        double *const inverse = inverse_pivots + 4 * group;
        for (int i = 0; i < 4; i++) {
            const Four *const source = panel + i * fours;
            const double pivot = source[group][i] + shift;
            if (shift > 0 && !(pivot > shift / 2)) {
                return false;
            }
            inverse[i] = 1 / (shift > 0 ? pivot : copysign(MAX(fabs(pivot), least_pivot), pivot));
            for (int j = i + 1; j < 4; j++) {
                const double factor = source[group][j] * inverse[i];
                for (Index k = group; k < fours; k++) {
                    panel[j * fours + k] -= factor * source[k];
                }
            }
        }
        const Four *const rows[4] = {panel, panel + fours, panel + 2 * fours, panel + 3 * fours};
        for (Index j = 4 * group + 4; j < 4 * fours; j++) {
            double factors[4];
            for (int i = 0; i < 4; i++) {
                factors[i] = ((const double *)rows[i])[j] * inverse[i];
            }
            if (fabs(factors[0]) + fabs(factors[1]) + fabs(factors[2]) + fabs(factors[3]) == 0) {
                continue;
            }
            Four *const target = matrix->entries + (Offset)j * fours;
            for (Index k = j >> 2; k < fours; k++) {
                target[k] = target[k] - factors[0] * rows[0][k] - factors[1] * rows[1][k] -
                            factors[2] * rows[2][k] - factors[3] * rows[3][k];
            }
        }
    }
    return true;
}
