/* Where an error lives. */
#ifndef CAIRN_TASKS_EXPLAIN_ERROR_PLACE_H
#define CAIRN_TASKS_EXPLAIN_ERROR_PLACE_H

#include "core/text.h"
#include "mesh/point.h"
#include "system/system.h"

typedef struct {
    const System *system;
    /* Each unknown's part of e'De, which is what a smoother has to remove. They add up to 1. */
    double *share;
    double roughness; /* e'Ae / e'De */
    Index peak;       /* the unknown with the largest share */

    /* These need a mesh. */
    double *kappa; /* of each cell */
    double least_kappa;
    double greatest_kappa;
    Point position;
    const char *region; /* the name or tag of the one that holds most; NULL if it has neither */

    const char *sentence;
} ErrorPlace;

Status error_place_find(Pool *pool, const System *system, const double *mode, ErrorPlace *place,
                        Error *error);

/* The unknowns of a cell that are not fixed; returns how many. */
int cell_free_unknowns(const Space *space, Index cell, Index unknowns[MAX_CELL_NODES]);

/* The mean of a cell's corners. */
Point cell_middle(const Mesh *mesh, Index cell);

#endif
