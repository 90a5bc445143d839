#ifndef CAIRN_APPS_PRINT_PRINT_FLUXES_H
#define CAIRN_APPS_PRINT_PRINT_FLUXES_H

#include <cairn/cairn.h>

/* The flux through each boundary and the effective conductivity, if the run has them. */
void print_fluxes(const CairnRecord *record);

#endif
