/* Linear elasticity on a bar of shaken simplices, assembled here and not by the library. */
#ifndef CAIRN_TESTS_SUPPORT_ELASTICITY_H
#define CAIRN_TESTS_SUPPORT_ELASTICITY_H

#include "linalg/csr.h"
#include "support/testing.h"

/* Four times as long as it is thick. */
typedef struct {
    int dim;
    int thickness; /* in cells */
    bool is_free;  /* otherwise identity rows clamp it at x = 0 */
} Bar;

typedef struct {
    int dim;
    Csr matrix;          /* with the components of a node side by side */
    double *rhs;         /* the matrix times the exact solution */
    double *exact;       /* a bending */
    double *coordinates; /* x of every node, then y, then z */
} Elasticity;

Elasticity elastic_bar(Pool *pool, Bar bar);

#endif
