#ifndef CAIRN_APPS_DATA_FOLDER_H
#define CAIRN_APPS_DATA_FOLDER_H

#include <cairn/cairn.h>

#include <limits.h>

typedef struct {
    char chars[PATH_MAX];
} Path;

/* Finds a file or folder of data/, from the place of the executable: installed or just built. */
CairnStatus data_path(const char *relative, Path *path, CairnError *error);

/* For a path that starts with data/ and leads to nothing here, finds the file that comes with
 * Cairn, and says so. False for any other path, and if there is no such file. */
bool data_stand_in(const char *given, Path *path);

#endif
