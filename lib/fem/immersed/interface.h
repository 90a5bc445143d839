/* A level set on a 2D box. It divides the box into side 0, where it is negative, and side 1; they
 * are the regions with the tags 1 and 2. */
#ifndef CAIRN_FEM_IMMERSED_INTERFACE_H
#define CAIRN_FEM_IMMERSED_INTERFACE_H

#include "core/expression.h"
#include "fem/space/space.h"
#include "mesh/box.h"

/* How the interface lies on one mesh level. */
typedef struct {
    int8_t *sign;  /* at each vertex; 0 on the interface */
    bool *crossed; /* for each square: it has both a positive and a negative corner */
} InterfaceLevel;

typedef struct Interface {
    Expression level_set;
    MeshLevels meshes; /* with each square in the region of its side, or of its centre if crossed */
    InterfaceLevel *levels;
    Index hidden_count; /* places where the sign changes between the finest vertices, unseen */
    double hidden_at[2];
} Interface;

Status interface_create(Pool *pool, const MeshLevels *levels, const char *formula,
                        const Interface **interface, Error *error);

static inline double interface_value(const Interface *interface, double x, double y) {
    double value = 0;
    expression_evaluate(&interface->level_set, 1, (const double[3]){x, y, 0}, &value);
    return value;
}

/* Sets marks[i] = 1 for the unknowns of the squares that the interface crosses or runs along. */
void interface_mark_unknowns(const Space *space, double *marks);

#endif
