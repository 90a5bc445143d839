/* From the options of a problem to its coefficients, conditions and interface. */
#ifndef CAIRN_FEM_OPTIONS_READ_PROBLEM_H
#define CAIRN_FEM_OPTIONS_READ_PROBLEM_H

#include "core/expression.h"
#include "fem/problem/equation.h"

/* A caller's functions, which replace the formulas; all zero where there is none. */
typedef struct {
    Expression kappa;
    Expression rho;
    Expression source;
    Expression exact;
} ProblemFunctions;

typedef enum {
    CONDITION_DIRICHLET,
    CONDITION_NEUMANN,
    CONDITION_ROBIN,
    CONDITION_KINDS
} ConditionKind;

/* The command-line options of the same names. */
typedef struct {
    ProblemFunctions functions;
    int space; /* an Element, or SETTING_AUTO */
    TextList kappa;
    const char *kappa_file;
    MediumOptions medium;
    TextList rho;
    TextList source;
    TextList exact;
    TextList conditions[CONDITION_KINDS]; /* --dirichlet, --neumann and --robin */
    TextList condition_order; /* the option of each use in turn; if empty, kind after kind */
    DgSettings dg;
    const char *interface;
    EdgeTerms edge_terms;
    CutEdges cut_edges;
} ProblemOptions;

extern const Setting problem_settings[];

/* Checks the options against the mesh, which the problem borrows. If they name no space, the cells
 * may have any shape until one is created. */
Status problem_create(Pool *pool, const MeshLevels *levels, const ProblemOptions *options,
                      Problem *problem, Error *error);

/* Compiles the formulas in one value of an option, which needs no mesh. Other options pass. */
Status problem_check_option(const char *name, const char *value, Error *error);

/* Whether the option gives a boundary condition. */
bool problem_is_condition(const char *name);

/* Whether a value starts with REGION= or BOUNDARY=. */
bool problem_names_a_part(const char *value);

#endif
