/* Prints what a command has so far, if SIGINT or SIGTERM ends it. */
#ifndef CAIRN_APPS_INTERRUPTION_H
#define CAIRN_APPS_INTERRUPTION_H

#include "commands/subcommand.h"

/* From now on such a signal prints the last records that were kept, and then ends the process. */
void interruption_begin(const Command *command, Format format);

CairnWatcher interruption_keep;

/* The signals act as before. Does not return if one has arrived. */
void interruption_end(void);

#endif
