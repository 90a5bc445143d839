#ifndef CAIRN_TESTS_SUPPORT_BAR_NODES_H
#define CAIRN_TESTS_SUPPORT_BAR_NODES_H

#include "support/elasticity.h"

#include <cairn/problem.h>

/* The points of the bar, as a caller of the library gives them. */
CairnNodes nodes_of_bar(Pool *pool, const Elasticity *bar);

#endif
