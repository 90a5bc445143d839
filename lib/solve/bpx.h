#ifndef CAIRN_SOLVE_BPX_H
#define CAIRN_SOLVE_BPX_H

#include "solve/preconditioner.h"

/* The additive multilevel preconditioner of Bramble, Pasciak and Xu. */
extern const Method method_bpx;

#endif
