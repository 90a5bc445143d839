#ifndef CAIRN_AGGLOM_AMG_MATRIX_AMG_H
#define CAIRN_AGGLOM_AMG_MATRIX_AMG_H

#include "system/preconditioner.h"

/* Smoothed aggregation. */
extern const Method method_amg;

#endif
