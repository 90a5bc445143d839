/* Who is ahead among the runs on one problem, and who cannot be told apart. */
#ifndef CAIRN_RUN_RECORDS_STANDINGS_H
#define CAIRN_RUN_RECORDS_STANDINGS_H

#include "run/records/record_fields.h"

/* Setup + solve time, or infinity unless the run solved its problem. */
double finishing_seconds(const json_t *record);

/* Whether the lead of one finisher over another lies within the spread of their times. */
bool times_are_tied(const json_t *faster, const json_t *slower);

/* For records that have a `label` and are sorted by time: sets `place`, `relative_time`, `tied`,
 * and `tied_with`, which is the label of the fastest in a tie for the others in it. */
Status standings_record(json_t *const *ranked, int count, Error *error);

#endif
