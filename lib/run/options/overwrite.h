#ifndef CAIRN_RUN_OPTIONS_OVERWRITE_H
#define CAIRN_RUN_OPTIONS_OVERWRITE_H

#include <stdbool.h>
#include <sys/stat.h>

/* Whether both paths lead to one regular file. Either may be NULL. */
static inline bool would_overwrite(const char *output, const char *input) {
    struct stat written;
    struct stat read;
    return output != NULL && input != NULL && stat(output, &written) == 0 &&
           stat(input, &read) == 0 && S_ISREG(read.st_mode) && written.st_dev == read.st_dev &&
           written.st_ino == read.st_ino;
}

#endif
