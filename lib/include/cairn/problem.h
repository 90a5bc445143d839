/* A problem is assembled once, and then serves any number of runs. */
#ifndef CAIRN_PROBLEM_H
#define CAIRN_PROBLEM_H

#include <cairn/options.h>

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct CairnProblem CairnProblem;

/* Reads or builds the mesh or matrix that the options name, and assembles the system. They may be
 * the options of any task that takes a problem. */
CAIRN_EXPORT CairnStatus cairn_problem_create(const CairnOptions *options, CairnProblem **problem,
                                              CairnError *error);

/* A square matrix in compressed rows, numbered from 0, with both triangles stored. The entries of
 * a row may come in any order, and those that repeat are added. */
typedef struct {
    int32_t rows;
    const int64_t *row_start; /* rows + 1 */
    const int32_t *column;
    const double *value;
} CairnCsr;

/* A bare system. A NULL right-hand side stands for ones. */
CAIRN_EXPORT CairnStatus cairn_problem_from_csr(const CairnCsr *matrix, const double *rhs,
                                                CairnProblem **problem, CairnError *error);

/* What is known about the unknowns of a bare matrix. Whatever is not known is left zero. */
typedef struct {
    int block_size;            /* interleaved unknowns for each node, at most 10 */
    int dim;                   /* if that is the block size too, the points give rigid-body modes */
    int32_t point_count;       /* one for each node */
    const double *coordinates; /* dim for each point */
    int near_null_count;       /* at most 10, the rigid-body modes included */
    const double *near_null;   /* vectors that the coarse spaces must hold, one after another */
} CairnNodes;

/* As cairn_problem_from_csr, with what "block-size", "coordinates" and "near-null" tell of a file.
 * All is copied. `nodes` may be NULL. */
CAIRN_EXPORT CairnStatus cairn_problem_from_csr_with_nodes(const CairnCsr *matrix,
                                                           const double *rhs,
                                                           const CairnNodes *nodes,
                                                           CairnProblem **problem,
                                                           CairnError *error);

/* A mesh of triangles and quadrilaterals, or of tetrahedra, pyramids, prisms and hexahedra,
 * numbered from 0, with the corners in VTK order. A cell or facet that has fewer corners than
 * places ends in -1s. Options refer to regions and boundaries by their tags. */
typedef struct {
    int dim;
    int32_t vertex_count;
    const double *coordinates; /* dim for each vertex */
    int cell_corners;          /* places: 3 or 4 in 2D; 4, 5, 6 or 8 in 3D */
    int32_t cell_count;
    const int32_t *cells;  /* cell_corners for each cell */
    const int *cell_tags;  /* or NULL: every cell has tag 1 */
    int32_t facet_count;   /* of tagged boundary facets; may be 0 */
    const int32_t *facets; /* places for each: 2 in 2D, 3 for tetrahedra, else 4 */
    const int *facet_tags;
} CairnMeshArrays;

/* As cairn_problem_create, with this mesh in place of "mesh", "box" or "problem". */
CAIRN_EXPORT CairnStatus cairn_problem_from_mesh(const CairnMeshArrays *mesh,
                                                 const CairnOptions *options,
                                                 CairnProblem **problem, CairnError *error);

/* A mesh file that has been read, with the names of its regions and boundaries. */
typedef struct CairnMesh CairnMesh;

/* The options are those of cairn_info_options. */
CAIRN_EXPORT CairnStatus cairn_mesh_read(const char *path, const CairnOptions *options,
                                         CairnMesh **mesh, CairnError *error);
CAIRN_EXPORT void cairn_mesh_destroy(CairnMesh **mesh);

/* Arrays that the mesh owns. The cells are in the order of the file, and the vertices are those
 * that they use, in Cairn's own order. The facets are those with a tag, and each has its first.
 * With polygons the rows are as long as need be; with polyhedra, whose corners have no order, at
 * least 9. */
CAIRN_EXPORT CairnMeshArrays cairn_mesh_arrays(const CairnMesh *mesh);

/* As cairn_problem_create with that file as "mesh". The mesh must outlive the problem. */
CAIRN_EXPORT CairnStatus cairn_problem_on_mesh(const CairnMesh *mesh, const CairnOptions *options,
                                               CairnProblem **problem, CairnError *error);

CAIRN_EXPORT void cairn_problem_destroy(CairnProblem **problem);

/* The assembled system, which the problem owns. Its rows are the unknowns; on a mesh their order
 * is Cairn's own. */
CAIRN_EXPORT CairnCsr cairn_problem_matrix(const CairnProblem *problem);
CAIRN_EXPORT const double *cairn_problem_rhs(const CairnProblem *problem);

/* The finite element function with the unknowns `x` and the Dirichlet values, at `count` points of
 * `dim` coordinates each. That is 3, or the mesh's own. A point outside the mesh gets NaN, and one
 * where the function jumps the mean over the cells that meet there. One rank only. */
CAIRN_EXPORT CairnStatus cairn_problem_evaluate(const CairnProblem *problem, const double *x,
                                                int64_t count, int dim, const double *points,
                                                double *values, CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
