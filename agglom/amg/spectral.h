/* Smoothed aggregation spectral element agglomeration, after Brezina and Vassilevski. */
#ifndef CAIRN_AGGLOM_AMG_SPECTRAL_H
#define CAIRN_AGGLOM_AMG_SPECTRAL_H

#include "system/preconditioner.h"

extern const Method method_spectral;

#endif
