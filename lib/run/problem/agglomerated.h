/* --agglomerate and its kin, which put a problem's DG space on agglomerates. */
#ifndef CAIRN_RUN_PROBLEM_AGGLOMERATED_H
#define CAIRN_RUN_PROBLEM_AGGLOMERATED_H

#include "run/options/option_set.h"

/* The option that asks for a space on agglomerates, or NULL. */
const char *agglomerated_by(const CairnOptions *options);

/* Refuses options that conflict or have no effect. */
Status agglomerated_check(const CairnOptions *options, const ProblemOptions *equation,
                          Error *error);

/* Makes the agglomerates of the problem's finest mesh, and has its spaces live on them. */
Status agglomerated_apply(Pool *pool, const CairnOptions *options, const ProblemOptions *equation,
                          Problem *problem, Error *error);

#endif
