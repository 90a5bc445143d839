/* What the commands that run methods on a problem share. */
#ifndef CAIRN_APPS_RUNS_H
#define CAIRN_APPS_RUNS_H

#include "commands/subcommand.h"

typedef CairnStatus ProblemTask(const CairnProblem *problem, const CairnOptions *options,
                                CairnRecords *records, CairnError *error);

/* Assembles the problem of the command line, and does the task on it. */
CairnStatus run_on_problem(ProblemTask *task, Invocation *invocation, CairnError *error);

/* Sets the exit status by whether every run solved its problem. A method that the user chose and
 * that does not apply is a bad option. */
CairnStatus judge_runs(Invocation *invocation, CairnError *error);

/* One line on what was solved. */
void print_problem(const CairnRecord *record);

/* Points to `cairn explain` if the solve was slow. */
void print_explain_hint(const CairnRecord *record);

/* The table of --profile, if the record has one. */
void print_profile(const CairnRecord *record);

#endif
