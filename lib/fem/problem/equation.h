/* The boundary value problem -div(kappa grad u) + rho u = f on a mesh and its refinements. */
#ifndef CAIRN_FEM_PROBLEM_EQUATION_H
#define CAIRN_FEM_PROBLEM_EQUATION_H

#include "core/setting.h"
#include "mesh/levels.h"

typedef enum {
    ELEMENT_P1,
    ELEMENT_P2,
    ELEMENT_Q1,
    ELEMENT_CR,
    ELEMENT_RT,
    ELEMENT_DG0,
    ELEMENT_DG1,
    ELEMENT_DG2
} Element;

typedef enum { FORM_SIPG, FORM_NIPG, FORM_IIPG, FORM_BAUMANN_ODEN } DgForm;
typedef enum { FACE_SIZE_SQRT_AREA, FACE_SIZE_SQRT_2AREA } FaceSize;
typedef enum { AVERAGE_ARITHMETIC, AVERAGE_HARMONIC } Average;

/* Low is how Dobrev's Table 5.1 was made: DG boundary data at face centroids, and errors by rules
 * of degree 3 in cells and 2 on faces. */
typedef enum { QUADRATURE_FULL, QUADRATURE_LOW } Quadrature;

typedef struct {
    DgForm form;
    double penalty; /* or SETTING_AUTO */
    FaceSize face_size;
    Average average;
    Quadrature quadrature;
} DgSettings;

/* Immersed spaces: the terms on cut edges. The pointwise penalty is DgSettings.penalty. */
typedef enum { EDGE_TERMS_LIFTED, EDGE_TERMS_POINTWISE, EDGE_TERMS_NONE } EdgeTerms;
typedef enum { CUT_EDGES_ALL, CUT_EDGES_INTERIOR } CutEdges;

typedef enum {
    MEDIUM_NONE,
    MEDIUM_INCLUSIONS,
    MEDIUM_CHANNELS,
    MEDIUM_CHECKERBOARD,
    MEDIUM_LOGNORMAL,
    MEDIUM_ANISOTROPY
} MediumKind;

typedef struct {
    MediumKind kind;
    double contrast;
    double feature_size; /* or SETTING_AUTO */
    int seed;
} MediumOptions;

struct Space;

/* May be copied and changed, to assemble another form with the same data. */
typedef struct {
    const MeshLevels *levels;
    Element element;
    DgSettings dg;
    const struct ProblemData *data;          /* the coefficients and boundary conditions */
    const struct Interface *interface;       /* NULL unless the spaces are immersed */
    const struct Agglomerates *agglomerates; /* NULL unless a DG space lives on these */
    EdgeTerms edge_terms;
    CutEdges cut_edges;
    /* If not NULL, gives each new space its custom cells; see fem/space/custom_cells.h. */
    Status (*customise)(Pool *pool, struct Space *space, Error *error);
} Problem;

/* The word that --space takes. */
const char *element_name(Element element);

/* Whether the element needs quadrilaterals or hexahedra. */
bool element_needs_cubes(Element element);

bool element_is_discontinuous(Element element);

bool problem_has_exact(const Problem *problem);

/* The mean of kappa's diagonal at the centre of each cell of a level. */
Status problem_cell_kappa(Pool *pool, const Problem *problem, int level, double **kappa,
                          Error *error);

/* Whether kappa jumps enough between two cells of this level for the split space to be cut. */
Status problem_has_jumps(const Problem *problem, int level, bool *jumps, Error *error);

#endif
