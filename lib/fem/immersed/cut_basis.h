/* The immersed basis functions of Li, Lin and Wu, and of Kwak, Wee and Chang: polynomials on each
 * piece of a cell that agree on the chords, and have the same flux across their midpoints. */
#ifndef CAIRN_FEM_IMMERSED_CUT_BASIS_H
#define CAIRN_FEM_IMMERSED_CUT_BASIS_H

#include "fem/immersed/cut.h"

/* Fills in the interpolants and kinks of a cell that has been cut. */
Status cut_basis_create(const Space *space, CutCell *cell, Error *error);

/* The basis of one piece at a point, with gradients in space. */
void cut_basis_evaluate(const Space *space, const CutCell *cell, int piece, const double point[2],
                        Basis *basis);

void cut_sample_piece(const Space *space, const CutCell *cell, int piece, Samples *samples);

/* The first line_rule.count samples lie before the crossing, and any others after it. */
void cut_sample_side(const Space *space, const CutCell *cell, int side, Samples *samples);

#endif
