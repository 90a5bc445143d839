/* Rules on simplices with fewer points than the conical products of rule_create. */
#ifndef CAIRN_FEM_POLYTOPAL_SHORT_RULES_H
#define CAIRN_FEM_POLYTOPAL_SHORT_RULES_H

#include "fem/space/quadrature.h"

/* As rule_create on a simplex. */
void rule_create_short(int dim, int degree, Rule *rule);

#endif
