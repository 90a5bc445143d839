/* Problems for the tests, described by options such as "space=dg1 kappa=2=1e-3". */
#ifndef CAIRN_TESTS_FEM_CASES_H
#define CAIRN_TESTS_FEM_CASES_H

#include "fem/options/read_problem.h"
#include "fem/solution.h"
#include "support/testing.h"
#include "system/system.h"

typedef enum {
    DOMAIN_SQUARE,
    DOMAIN_CUBE,
    DOMAIN_DG_CUBE,
    DOMAIN_DG_FICHERA,
    DOMAIN_BOX_2D, /* two squares or cubes a side, of the cells that the space needs */
    DOMAIN_BOX_3D,
    DOMAIN_MIRRORED,
    DOMAIN_STORED_2D, /* the same cells as the box, in arrays */
    DOMAIN_STORED_3D,
    DOMAIN_WARPED_2D, /* and with the centre moved */
    DOMAIN_WARPED_3D
} Domain;

typedef struct {
    MeshLevels levels;
    Problem problem;
    Space space;
    System system;
} Case;

Status case_create(Pool *pool, Domain domain, int level, const char *options, Case *made,
                   Error *error);

/* The same, asserting success. */
Case *case_new(Pool *pool, Domain domain, int level, const char *options);

Case *case_on_mesh(Pool *pool, const Mesh *mesh, int level, const char *options);

/* On the mesh of a file with these contents. */
Case *case_read(Pool *pool, const char *contents, int level, const char *options);

/* By a sparse factorisation. */
double *case_solve(Pool *pool, const System *system);

/* b . x */
double case_energy(Pool *pool, const System *system);

/* Summed over the cells. */
double case_field_energy(Pool *pool, const Case *made);

ErrorNorms case_errors(Pool *pool, Domain domain, int level, const char *options);

/* The largest difference of two entries, over the largest entry. */
double matrix_gap(const Csr *a, const Csr *b);

#endif
