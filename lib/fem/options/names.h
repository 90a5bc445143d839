/* With an interface, formulas may use phi for the level set, and kappa1 and kappa2 for kappa in the
 * two regions. So boundary data can go by side, and an exact solution can follow the contrast. */
#ifndef CAIRN_FEM_OPTIONS_NAMES_H
#define CAIRN_FEM_OPTIONS_NAMES_H

#include "fem/problem/data.h"

bool names_occur(const char *text);

/* Like expression_parse. The kappa of `data` must have been read. */
Status names_parse(Pool *pool, const ProblemData *data, const char *text, Expression *expression,
                   Error *error);

#endif
