/* Checks of output paths, made before the work starts. */
#ifndef CAIRN_RUN_OPTIONS_OUTPUT_PATHS_H
#define CAIRN_RUN_OPTIONS_OUTPUT_PATHS_H

#include "run/options/option_set.h"

/* If this option is set, it must name a file that can be written and that is no input. */
Status check_output_option(const CairnOptions *options, const char *name, Error *error);

/* The file need not exist yet. */
bool name_same_file(const char *path, const char *other);

#endif
