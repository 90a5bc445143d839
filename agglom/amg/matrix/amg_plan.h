/* What kind of matrix amg has been given, and so which settings and smooth vectors it starts from.
 */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_AMG_PLAN_H
#define CAIRN_AGGLOM_AMG_MATRIX_AMG_PLAN_H

#include "agglom/amg/matrix/amg_settings.h"

/* Decides the settings that are "auto", as far as the finest level can. Collective. */
Status amg_plan(Pool *pool, const System *system, AmgSettings *settings, Smooth *smooth,
                Error *error);

#endif
