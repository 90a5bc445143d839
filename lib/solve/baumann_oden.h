#ifndef CAIRN_SOLVE_BAUMANN_ODEN_H
#define CAIRN_SOLVE_BAUMANN_ODEN_H

#include "solve/preconditioner.h"

/* Dobrev's preconditioner for the Baumann-Oden form. */
extern const Method method_baumann_oden;

#endif
