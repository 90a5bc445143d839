/* What goes to stderr while a command works. */
#ifndef CAIRN_APPS_PRINT_PROGRESS_H
#define CAIRN_APPS_PRINT_PROGRESS_H

#include <cairn/cairn.h>

/* Prints notes and the lines of --monitor. On a terminal it also shows the current step, on one
 * line that it overwrites. */
CairnListener progress_show;

/* Wipes that line, before anything else is printed. */
void progress_clear(void);

#endif
