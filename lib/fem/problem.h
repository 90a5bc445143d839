/* The boundary value problem -div(kappa grad u) + rho u = f on a mesh and its refinements. */
#ifndef CAIRN_FEM_PROBLEM_H
#define CAIRN_FEM_PROBLEM_H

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

typedef struct {
    DgForm form;
    double penalty; /* or SETTING_AUTO */
    FaceSize face_size;
    Average average;
} DgSettings;

/* The command-line options of the same names. */
typedef struct {
    int space; /* an Element, or SETTING_AUTO */
    TextList kappa;
    const char *kappa_file;
    TextList rho;
    TextList source;
    TextList exact;
    TextList dirichlet;
    TextList neumann;
    DgSettings dg;
} ProblemOptions;

extern const Setting problem_settings[];

/* May be copied and changed, to assemble another form with the same data. */
typedef struct {
    const MeshLevels *levels;
    Element element;
    DgSettings dg;
    const struct ProblemData *data; /* the coefficients and boundary conditions */
} Problem;

/* Checks the options against the mesh, which the problem borrows. */
Status problem_create(Pool *pool, const MeshLevels *levels, const ProblemOptions *options,
                      Problem *problem, Error *error);

/* The word that --space takes. */
const char *element_name(Element element);

#endif
