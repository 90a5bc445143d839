/* Running as one of the ranks that mpirun or srun has started. */
#ifndef CAIRN_APPS_LAUNCH_H
#define CAIRN_APPS_LAUNCH_H

#include <cairn/cairn.h>

/* Starts MPI if a launcher started this process, and silences every rank but the first. */
void launch_begin(void);

/* Call it once all output is flushed: the launcher kills the other ranks when one fails. */
void launch_end(void);

/* 1 after a plain start. */
int launch_ranks(void);

/* On all the ranks that there are. */
CairnStatus launch_create_problem(const CairnOptions *options, CairnProblem **problem,
                                  CairnError *error);

#endif
