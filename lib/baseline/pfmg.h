#ifndef CAIRN_BASELINE_PFMG_H
#define CAIRN_BASELINE_PFMG_H

#include "system/preconditioner.h"

extern const Method method_pfmg;

#endif
