#include "run/options/output_paths.h"

#include "core/output_file.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static bool is_same_node(const char *path, const char *other, mode_t type) {
    struct stat first;
    struct stat second;
    return stat(path, &first) == 0 && (first.st_mode & S_IFMT) == type &&
           stat(other, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Writes the folder of a path, and returns the name within it. */
static const char *split_path(const char *path, char folder[PATH_MAX]) {
    const char *const slash = strrchr(path, '/');
    const char *const name = slash != NULL ? slash + 1 : path;
    snprintf(folder, PATH_MAX, "%.*s.", (int)(name - path), path);
    return name;
}

bool name_same_file(const char *path, const char *other) {
    char folders[2][PATH_MAX];
    const bool same_name = strcmp(split_path(path, folders[0]), split_path(other, folders[1])) == 0;
    return is_same_node(path, other, S_IFREG) ||
           (same_name && is_same_node(folders[0], folders[1], S_IFDIR));
}

static Status check_not_input(const CairnOptions *options, const char *input, const char *path,
                              Error *error) {
    SCRATCH_POOL(scratch);
    const char *value = cairn_options_get(options, input);
    TextList files = {&value, value != NULL};
    if (value != NULL && strcmp(input, "kappa-file") == 0) {
        TRY(text_split(&scratch, value, ',', &files, error));
    }
    for (int i = 0; i < files.count; i++) {
        REQUIRE(!is_same_node(path, files.items[i], S_IFREG), CAIRN_ERROR_INPUT,
                "%s would overwrite the input of --%s", path, input);
    }
    return CAIRN_OK;
}

Status check_output_option(const CairnOptions *options, const char *name, Error *error) {
    static const char *const inputs[] = {"mesh",      "matrix",     "rhs", "coordinates",
                                         "near-null", "kappa-file", "x0"};
    const char *const path = cairn_options_get(options, name);
    if (path == NULL) {
        return CAIRN_OK;
    }
    for (int i = 0; i < COUNT_OF(inputs); i++) {
        /* A solution may replace the vector that it started from. */
        const bool resumes = strcmp(inputs[i], "x0") == 0 && strcmp(name, "out") == 0;
        if (!resumes && check_not_input(options, inputs[i], path, error) != CAIRN_OK) {
            return error_prefix(error, "--%s", name);
        }
    }
    return output_file_check(path, error) == CAIRN_OK ? CAIRN_OK
                                                      : error_prefix(error, "--%s", name);
}
