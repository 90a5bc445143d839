#ifndef CAIRN_GEOMETRIC_BPX_H
#define CAIRN_GEOMETRIC_BPX_H

#include "system/preconditioner.h"

/* The additive multilevel preconditioner of Bramble, Pasciak and Xu. */
extern const Method method_bpx;

#endif
