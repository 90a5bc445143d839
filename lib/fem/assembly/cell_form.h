/* The integrals over one cell. Matrices go by rows and are exactly symmetric. */
#ifndef CAIRN_FEM_ASSEMBLY_CELL_FORM_H
#define CAIRN_FEM_ASSEMBLY_CELL_FORM_H

#include "fem/space/cell.h"

/* Kappa in one cell. */
typedef struct {
    bool varies;
    Tensor mean;
    Tensor at[MAX_POINTS]; /* the points of the rule `form`; set only if it varies */
} CellKappa;

Status cell_kappa(const Space *space, const Cell *cell, CellKappa *kappa, Error *error);

/* matrix += weight * grad' kappa grad, in the lower triangle. */
void add_stiffness(int nodes, double weight, const Tensor *kappa, const Basis *basis,
                   double *matrix);

/* matrix += the integral of `values` times each product of basis functions; lower triangle. */
void add_mass(int nodes, const Samples *samples, const double *values, double *matrix);

/* Copies the lower triangle to the upper one. */
void mirror_lower(int size, double *matrix);

/* kappa grad u . grad v + rho u v */
Status cell_matrix(const Space *space, const Cell *cell, const CellKappa *kappa, double *matrix,
                   Error *error);

/* f v */
Status cell_source(const Space *space, const Cell *cell, double *load, Error *error);

/* load += the integral of `values` times each basis function. */
void add_load(int nodes, const Samples *samples, const double *values, double *load);

/* The same integrals for a custom cell, from the samples of its pieces. */
typedef struct {
    double diffusion[MAX_CELL_NODES * MAX_CELL_NODES];
    double matrix[MAX_CELL_NODES * MAX_CELL_NODES]; /* with rho */
    double load[MAX_CELL_NODES];
} CustomForm;

Status custom_cell_form(const Space *space, Index cell, bool with_load, CustomForm *form,
                        Error *error);

#endif
