/* What counts as a jump of kappa. */
#ifndef CAIRN_FEM_PROBLEM_JUMPS_H
#define CAIRN_FEM_PROBLEM_JUMPS_H

#include "core/types.h"

/* The least ratio of kappa between two cells that counts as a jump. */
#define JUMP_RATIO 5.0

static inline bool is_jump(double a, double b, double ratio) {
    return a >= ratio * b || b >= ratio * a;
}

/* The range of kappa over the cells round a node; zeros until there is one. */
typedef struct {
    double least;
    double greatest;
} Spread;

/* Returns whether the spread now holds a jump. */
static inline bool spread_widen(Spread *spread, double kappa) {
    spread->least = spread->least > 0 ? MIN(spread->least, kappa) : kappa;
    spread->greatest = MAX(spread->greatest, kappa);
    return spread->greatest >= JUMP_RATIO * spread->least;
}

#endif
