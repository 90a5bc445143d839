#include "data_folder.h"

#include "commands/subcommand.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
