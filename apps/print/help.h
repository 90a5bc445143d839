/* Help, generated from the tables of commands, options and methods. */
#ifndef CAIRN_APPS_PRINT_HELP_H
#define CAIRN_APPS_PRINT_HELP_H

#include "commands/subcommand.h"

#include <stdio.h>

void help_overview(FILE *stream);
void help_command(const Command *command, const CairnOptions *options);

/* Lists the keys of one method, or with NULL of all. False if there is no such method. */
bool help_methods(const char *method);

#endif
