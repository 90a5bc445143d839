#include "data_folder.h"

#include "refusal.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

CairnStatus data_path(const char *relative, Path *path, CairnError *error) {
    static const char *const places[] = {"data", "../share/cairn"};
    Path folder;
    if (realpath("/proc/self/exe", folder.chars) == NULL) {
        return refuse(error, "cannot tell where this program lies: %s", strerror(errno));
    }
    *strrchr(folder.chars, '/') = '\0';
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        char candidate[2 * PATH_MAX];
        snprintf(candidate, sizeof candidate, "%s/%s/%s", folder.chars, places[i], relative);
        if (realpath(candidate, path->chars) != NULL) {
            return CAIRN_OK;
        }
    }
    return refuse(error, "cannot find %s in %s/../share/cairn; is Cairn installed whole?", relative,
                  folder.chars);
}

bool data_stand_in(const char *given, Path *path) {
    static const char folder[] = "data/";
    CairnError ignored;
    if (strncmp(given, folder, strlen(folder)) != 0 || strstr(given, "..") != NULL ||
        access(given, F_OK) == 0 || errno != ENOENT ||
        data_path(given + strlen(folder), path, &ignored) != CAIRN_OK) {
        return false;
    }
    fprintf(stderr, "cairn: note: there is no %s here; reading %s\n", given, path->chars);
    return true;
}
