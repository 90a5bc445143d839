#ifndef CAIRN_RUN_PROBLEM_PROBLEM_SETUP_H
#define CAIRN_RUN_PROBLEM_PROBLEM_SETUP_H

#include "io/input_file.h"
#include "parallel/ranks.h"
#include "run/problem/problem_options.h"
#include "system/system.h"

#include <cairn/problem.h>

struct CairnProblem {
    Pool pool; /* owns this struct too */
    const char *name;
    System system;
    int more_columns; /* further right-hand sides, which follow the first */
    double assemble_seconds;
    double agglomerate_seconds;
    Ranks ranks;             /* all zero unless there are several */
    const double *file_rows; /* of a matrix file that was dealt out: where each own row came from */
    /* These are all zero for a bare matrix, and the first two on several ranks. */
    MeshLevels levels;
    Problem equation;
    Space space;
    int refinements;
};

/* Fills a new problem, or destroys it and leaves NULL. */
typedef Status ProblemBuilder(CairnProblem *problem, const void *input, Error *error);
Status problem_build(ProblemBuilder *build, const void *input, CairnProblem **problem,
                     Error *error);

/* The builder whose input is a CairnOptions. */
Status problem_build_from_options(CairnProblem *problem, const void *options, Error *error);

/* As cairn_problem_create, for a task that reads "refine" in its own way. */
Status problem_create_refined(const CairnOptions *options, int refinements, CairnProblem **problem,
                              Error *error);

/* Reads the files and resolves the names of regions and boundaries, but assembles nothing. */
Status problem_check_inputs(const CairnOptions *options, Error *error);

/* Reads a mesh by mesh_file_section, and passes the reader's notes on. The pool that owns the file
 * is released before the mesh is built. `report` may be NULL. */
Status read_mesh_with_notes(Pool *pool, Pool *file_pool, const CairnOptions *options,
                            const InputFile *file, Mesh *mesh, MeshFileReport *report,
                            Error *error);

/* The unrefined mesh of a file, a box or a preset, in the problem's pool. Names the problem too.
 * Only rank 0 reads a file. */
Status problem_create_mesh(CairnProblem *problem, const CairnOptions *options,
                           const SourceOptions *source, int space, Mesh *mesh, Error *error);

/* Refines the mesh, which the problem's pool must own, and assembles the system on it. */
Status problem_discretise(CairnProblem *problem, const Mesh *coarse, const CairnOptions *options,
                          const SourceOptions *source, const ProblemOptions *given, Error *error);

/* Checks a caller's arrays and builds their mesh by mesh_file_section, with notes as for a file. */
Status take_mesh_with_notes(Pool *pool, const CairnOptions *options, const CairnMeshArrays *given,
                            Mesh *mesh, Error *error);

/* A NULL right-hand side gives ones; values that are not finite are refused. */
Status copy_rhs(Pool *pool, Index size, const double *rhs, const double **copy, Error *error);

#endif
