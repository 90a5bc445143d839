#include "core/output_file.h"

#include "core/c_locale.h"
#include "core/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_ATTEMPTS = 1000 };

struct OutputFile {
    FILE *stream;
    int failure;           /* the first errno, or 0 */
    char *path;            /* as the caller spelt it */
    char target[PATH_MAX]; /* with symbolic links followed */
    char *temporary;       /* NULL when writing directly, and once committed */
};

static Status fail_to_write(const char *path, int cause, Error *error) {
    return FAIL(CAIRN_ERROR_OUTPUT, "cannot write '%s': %s", path, strerror(cause));
}

static void discard(void *handle) {
    OutputFile *const file = handle;
    if (file->stream != NULL) {
        fclose(file->stream);
    }
    if (file->temporary != NULL) {
        unlink(file->temporary);
    }
}

static int folder_length(const char *path) {
    const char *const slash = strrchr(path, '/');
    return slash != NULL ? (int)(slash - path) + 1 : 0;
}

/* The open descriptor that a path stands for, or -1. */
static int named_descriptor(const char *path) {
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    for (int i = 0; i < COUNT_OF(folders); i++) {
        const size_t length = strlen(folders[i]);
        int64_t number = 0;
        if (strncmp(path, folders[i], length) == 0 && text_to_integer(path + length, &number) &&
            number >= 0 && number <= INT_MAX) {
            return (int)number;
        }
    }
    return -1;
}

/* A symbolic link must survive, so the file to replace is the one at the end of the chain. */
static Status find_target(OutputFile *file, Error *error) {
    const char *next = file->path;
    char link[PATH_MAX + 1];
    for (int step = 0; step < MAX_LINKS; step++) {
        const int kept = next[0] == '/' ? 0 : folder_length(file->target);
        if (snprintf(file->target + kept, PATH_MAX - kept, "%s", next) >= PATH_MAX - kept) {
            return fail_to_write(file->path, ENAMETOOLONG, error);
        }
        const ssize_t length = readlink(file->target, link, PATH_MAX);
        if (length < 0 || named_descriptor(file->target) >= 0) {
            return CAIRN_OK;
        }
        link[length] = '\0';
        next = link;
    }
    return fail_to_write(file->path, ELOOP, error);
}

static Status create_temporary(Pool *pool, OutputFile *file, int *descriptor, Error *error) {
    Text name = {.pool = pool};
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        name.length = 0;
        TRY(text_append(&name, error, "%.*s.cairn-%ld-%d.tmp", folder_length(file->target),
                        file->target, (long)getpid(), attempt));
        *descriptor = open(name.chars, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (*descriptor >= 0 || errno != EEXIST) {
            break;
        }
    }
    file->temporary = *descriptor >= 0 ? name.chars : NULL;
    return CAIRN_OK;
}

/* Leaves the descriptor at -1, with errno set, if the system refuses. */
static Status open_descriptor(Pool *pool, OutputFile *file, int *descriptor, Error *error) {
    struct stat existing;
    const bool exists = stat(file->target, &existing) == 0;
    if (named_descriptor(file->target) >= 0) {
        /* Opening it anew would overwrite what a redirected stream already holds. */
        *descriptor = fcntl(named_descriptor(file->target), F_DUPFD_CLOEXEC, 0);
    } else if (exists && !S_ISREG(existing.st_mode)) {
        *descriptor = open(file->target, O_WRONLY | O_CLOEXEC);
    } else if (exists ? access(file->target, W_OK) == 0 : errno == ENOENT) {
        TRY(create_temporary(pool, file, descriptor, error));
        if (exists && *descriptor >= 0) {
            fchmod(*descriptor, existing.st_mode & 0777);
        }
    }
    return CAIRN_OK;
}

Status output_file_open(Pool *pool, const char *path, OutputFile **file, Error *error) {
    REQUIRE(path[0] != '\0', CAIRN_ERROR_OUTPUT, "the name of an output file is empty");
    OutputFile *opened = NULL;
    ALLOCATE_ZEROED(pool, opened, 1);
    TRY(text_copy(pool, path, strlen(path), &opened->path, error));
    TRY(find_target(opened, error));
    int descriptor = -1;
    TRY(open_descriptor(pool, opened, &descriptor, error));
    opened->stream = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    const int cause = errno;
    if (opened->stream == NULL && descriptor >= 0) {
        close(descriptor);
    }
    TRY(pool_defer(pool, discard, opened, error));
    *file = opened;
    return opened->stream != NULL ? CAIRN_OK : fail_to_write(path, cause, error);
}

static void remember(OutputFile *file, bool succeeded) {
    if (!succeeded && file->failure == 0) {
        file->failure = errno != 0 ? errno : EIO;
    }
}

void output_file_write(OutputFile *file, const void *bytes, size_t size) {
    if (file->failure == 0 && size > 0) {
        remember(file, fwrite(bytes, 1, size, file->stream) == size);
    }
}

void output_file_print(OutputFile *file, const char *format, ...) {
    if (file->failure == 0) {
        USE_C_LOCALE();
        va_list arguments;
        va_start(arguments, format);
        remember(file, vfprintf(file->stream, format, arguments) >= 0);
        va_end(arguments);
    }
}

Status output_file_flush(OutputFile *file, Error *error) {
    remember(file, fflush(file->stream) == 0);
    return file->failure == 0 ? CAIRN_OK : fail_to_write(file->path, file->failure, error);
}

Status output_file_commit(OutputFile *file, Error *error) {
    remember(file, fclose(file->stream) == 0);
    file->stream = NULL;
    if (file->failure == 0 && file->temporary != NULL) {
        remember(file, rename(file->temporary, file->target) == 0);
    }
    if (file->failure != 0) {
        return fail_to_write(file->path, file->failure, error);
    }
    file->temporary = NULL;
    return CAIRN_OK;
}

Status output_file_save(const char *path, const void *bytes, size_t size, Error *error) {
    SCRATCH_POOL(scratch);
    OutputFile *file = NULL;
    TRY(output_file_open(&scratch, path, &file, error));
    output_file_write(file, bytes, size);
    return output_file_commit(file, error);
}

Status output_file_check(const char *path, Error *error) {
    /* Opening and closing a named pipe would tell its reader that the output has ended. */
    struct stat existing;
    if (stat(path, &existing) == 0 && S_ISFIFO(existing.st_mode)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    OutputFile *file = NULL;
    return output_file_open(&scratch, path, &file, error);
}
