/* q1 on stored cells of any shape, far sooner than cell_form.h and with the same rule. */
#ifndef CAIRN_FEM_ASSEMBLY_ASSEMBLE_MULTILINEAR_H
#define CAIRN_FEM_ASSEMBLY_ASSEMBLE_MULTILINEAR_H

#include "fem/assembly/entry_sums.h"
#include "fem/space/space.h"

bool multilinear_suits(const Space *space);

/* Adds the adder's columns, and the source in those rows of `rhs` unless that is NULL. */
Status multilinear_assemble(const Space *space, EntryAdder *adder, double *rhs, Error *error);

#endif
