#ifndef CAIRN_GEOMETRIC_BAUMANN_ODEN_H
#define CAIRN_GEOMETRIC_BAUMANN_ODEN_H

#include "system/preconditioner.h"

/* Dobrev's preconditioner for the Baumann-Oden form. */
extern const Method method_baumann_oden;

#endif
