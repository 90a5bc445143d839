/* Element agglomeration multigrid, after chapter 4 of Dobrev's dissertation. */
#ifndef CAIRN_AGGLOM_AMG_ELEMENT_AGGLOMERATION_H
#define CAIRN_AGGLOM_AMG_ELEMENT_AGGLOMERATION_H

#include "system/preconditioner.h"

/* With piecewise constant prolongations, and with smoothed ones. */
extern const Method method_agglom;
extern const Method method_agglom_sa;

#endif
