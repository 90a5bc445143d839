/* Products and factors of the square blocks of one polytope, stored by rows. */
#ifndef CAIRN_FEM_POLYTOPAL_SMALL_BLOCKS_H
#define CAIRN_FEM_POLYTOPAL_SMALL_BLOCKS_H

#include <stdbool.h>

/* block += the sum over k of u_k v_k', for `count` vectors of each kind, one after another. */
void add_outer_products(int size, int count, const double *u, const double *v, double *block);

/* product = A B */
void multiply_blocks(int size, const double *a, const double *b, double *product);

/* product = A' B */
void multiply_transposed(int size, const double *a, const double *b, double *product);

/* sum += T' A T, which is kept exactly symmetric. */
void add_congruent(int size, const double *t, const double *a, double *sum);

/* Gives the lower triangular L with L L' = A, and the inverse of L'. Returns false unless A is
 * positive definite. */
bool factor_block(int size, const double *a, double *lower, double *inverse);

#endif
