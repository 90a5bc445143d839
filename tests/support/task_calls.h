/* Tasks through the public API, with handles that a test's pool owns. */
#ifndef CAIRN_TESTS_SUPPORT_TASK_CALLS_H
#define CAIRN_TESTS_SUPPORT_TASK_CALLS_H

#include "support/testing.h"

#include <cairn/cairn.h>

typedef CairnStatus OptionsMaker(CairnOptions **options, CairnError *error);

/* From words such as "box=4,4 kappa=2=10". */
CairnOptions *options_from(Pool *pool, OptionsMaker *create, const char *words);

CairnRecords *new_records(Pool *pool);
CairnProblem *own_problem(Pool *pool, CairnProblem *problem);
CairnProblem *problem_from(Pool *pool, const CairnOptions *options);

/* Requires that each "pc", or every method, either does not apply or finds this energy, and that at
 * least `least_solved` of them do. */
void assert_all_find_energy(Pool *pool, CairnOptions *options, double energy, double tolerance,
                            int least_solved);

#endif
