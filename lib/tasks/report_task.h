/* Reports, for the other tasks. */
#ifndef CAIRN_TASKS_REPORT_TASK_H
#define CAIRN_TASKS_REPORT_TASK_H

#include "run/options/option_set.h"

#include <cairn/record.h>

/* Writes the page that `cairn report` would. The options serve only for their listener. */
Status report_save_page(const CairnRecords *records, const CairnOptions *options, const char *path,
                        Error *error);

#endif
