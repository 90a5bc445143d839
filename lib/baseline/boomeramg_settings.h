/* BoomerAMG's keys, and what they mean to hypre. */
#ifndef CAIRN_BASELINE_BOOMERAMG_SETTINGS_H
#define CAIRN_BASELINE_BOOMERAMG_SETTINGS_H

#include "baseline/parcsr.h"
#include "system/preconditioner.h"

typedef struct {
    double threshold;
    int aggressive;
    int relax;
    int coarsen;
    int interp;
    int interp_entries;
    int sweeps;
    int cycle;
    int levels;
    int functions;
    int nodal;
    int vectors;
    int vector_entries;
    int restriction;
    double restriction_threshold;
    int points;
    bool modal;
} BoomerSettings;

extern const Setting boomer_keys[];

/* Replaces each "auto" once `functions` is decided, and declines what hypre cannot do.
 * `vector_count` is that of the system's vectors which interpolation would miss. */
Status boomer_decide(const System *system, int vector_count, BoomerSettings *settings,
                     Error *error);

bool boomer_uses_vectors(const BoomerSettings *settings);
bool boomer_is_symmetric(const BoomerSettings *settings);

/* Before hypre's setup, and after it. */
void boomer_configure(HYPRE_Solver solver, const BoomerSettings *settings);
void boomer_keep_symmetric(HYPRE_Solver solver);

#endif
