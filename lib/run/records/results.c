#include "run/records/results.h"

#include "io/input_file.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_LINE = 256 << 20 };

static void release_json(void *value) {
    json_decref(value);
}

Status json_keep(Pool *pool, json_t *value, Error *error) {
    REQUIRE(value != NULL, CAIRN_ERROR_MEMORY, "out of memory for a record");
    return pool_defer(pool, release_json, value, error);
}

static void close_file(void *file) {
    fclose(file);
}

static Status fail_to_write(const char *path, int cause, Error *error) {
    return FAIL(CAIRN_ERROR_OUTPUT, "cannot write to %s: %s", path, strerror(cause));
}

/* A record from outside a sweep has no `run`, and so replaces nothing. */
static Status keep_record(json_t *record, int newest_version, json_t *latest, Error *error) {
    REQUIRE(json_is_object(record), CAIRN_ERROR_INPUT,
            "this is a JSON array, and a results file has one record a line");
    const json_t *const field = json_object_get(record, "format_version");
    const double version = json_number_value(field);
    REQUIRE(field != NULL, CAIRN_ERROR_INPUT, "not a record of Cairn: it has no format_version");
    REQUIRE(version >= 1 && version == floor(version), CAIRN_ERROR_INPUT,
            "format_version must be a whole number from 1, without quotes");
    REQUIRE(version <= newest_version, CAIRN_ERROR_INPUT,
            "this record has format_version %.0f and needs a newer Cairn: this one reads up to %d",
            version, newest_version);
    char serial[32];
    snprintf(serial, sizeof serial, "#%zu", json_object_size(latest));
    const char *const run = json_string_value(json_object_get(record, "run"));
    REQUIRE(json_object_set(latest, run != NULL ? run : serial, record) == 0, CAIRN_ERROR_MEMORY,
            "out of memory for a record");
    return CAIRN_OK;
}

typedef struct {
    off_t sound_bytes; /* all but a torn line */
    bool lacks_newline;
} Extent;

/* Jansson blames the text when an allocation fails too, and a sound line must never be cut off as
 * torn. */
Status json_parse(Pool *pool, const char *text, size_t size, json_t **value, json_error_t *fault,
                  Error *error) {
    errno = 0;
    *value = json_loadb(text, size, 0, fault);
    const bool is_blamed = *value == NULL && errno != ENOMEM && fault->text[0] != '\0';
    return is_blamed ? CAIRN_OK : json_keep(pool, *value, error);
}

static Status read_line(const char *line, size_t size, int newest_version, json_t *latest,
                        Extent *extent, Error *error) {
    SCRATCH_POOL(scratch);
    REQUIRE(size <= LONGEST_LINE, CAIRN_ERROR_INPUT, "the line is longer than the limit of %d MiB",
            LONGEST_LINE >> 20);
    const size_t mark = strncmp(line, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    const bool is_ended = line[size - 1] == '\n';
    if (mark + strspn(line + mark, " \t\r") + is_ended < size) {
        json_error_t fault;
        json_t *record = NULL;
        TRY(json_parse(&scratch, line + mark, size - mark, &record, &fault, error));
        /* A power cut can leave zeros. The rest of the test spares a file that is not ours. */
        const bool may_be_torn = line[0] == '{' || line[0] == '\0' || json_object_size(latest) > 0;
        REQUIRE(record != NULL || is_ended || memchr(line, '\r', size) == NULL, CAIRN_ERROR_INPUT,
                "the lines end in carriage returns; a sweep can add to it only with line feeds");
        if (record == NULL && !is_ended && may_be_torn) {
            return CAIRN_OK;
        }
        REQUIRE(record != NULL, CAIRN_ERROR_INPUT,
                "not a line of a results file: %s; expected one JSON record a line, in UTF-8, as "
                "from sweep --out or --format json",
                fault.text);
        TRY(keep_record(record, newest_version, latest, error));
    }
    *extent = (Extent){extent->sound_bytes + (off_t)size, !is_ended};
    return CAIRN_OK;
}

static Status read_records(Pool *pool, const InputFile *file, int newest_version, Results *results,
                           Extent *extent, Error *error) {
    results->latest = json_object();
    TRY(json_keep(pool, results->latest, error));
    *extent = (Extent){0};
    const char *line = file->bytes;
    const char *const end = line + file->size;
    for (long number = 1; line < end; number++) {
        const char *const newline = memchr(line, '\n', end - line);
        const char *const next = newline != NULL ? newline + 1 : end;
        if (read_line(line, next - line, newest_version, results->latest, extent, error)) {
            return error_prefix(error, "%s:%ld", file->path, number);
        }
        line = next;
    }
    return CAIRN_OK;
}

Status results_read(Pool *pool, const char *path, int newest_version, Results *results,
                    Error *error) {
    SCRATCH_POOL(scratch);
    *results = (Results){.path = path, .descriptor = -1};
    InputFile input;
    TRY(input_file_load(&scratch, path, &input, error));
    /* No JSON text holds a raw carriage return, so one that stands alone ends a line. */
    for (char *at = input.bytes; at < input.bytes + input.size; at++) {
        if (at[0] == '\r' && at[1] != '\n') {
            *at = '\n';
        }
    }
    Extent extent;
    return read_records(pool, &input, newest_version, results, &extent, error);
}

/* A POSIX lock works on network file systems, and a child process does not inherit it: so it ends
 * with the sweep, however that ends. */
static Status lock(const Results *results, Error *error) {
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(results->descriptor, F_SETLK, &whole) == 0) {
        return CAIRN_OK;
    }
    REQUIRE(errno != EACCES && errno != EAGAIN, CAIRN_ERROR_OUTPUT,
            "another sweep is writing to %s; give each its own results file", results->path);
    return FAIL(CAIRN_ERROR_OUTPUT, "cannot lock %s: %s", results->path, strerror(errno));
}

Status results_open(Pool *pool, const char *path, int newest_version, Results *results,
                    Error *error) {
    struct stat facts;
    REQUIRE(stat(path, &facts) != 0 || S_ISREG(facts.st_mode), CAIRN_ERROR_OUTPUT,
            "cannot keep results in %s: it is not a regular file", path);
    FILE *const file = fopen(path, "a+e");
    if (file == NULL) {
        return fail_to_write(path, errno, error);
    }
    TRY(pool_defer(pool, close_file, file, error));
    *results = (Results){.path = path, .descriptor = fileno(file)};
    TRY(lock(results, error));
    rewind(file);
    /* Opening and closing the file a second time would drop the lock. */
    SCRATCH_POOL(scratch);
    InputFile input = {.path = path};
    if (input_file_read(&scratch, results->descriptor, &input, error) != CAIRN_OK) {
        return error_prefix(error, "%s", path);
    }
    Extent extent;
    TRY(read_records(pool, &input, newest_version, results, &extent, error));
    if ((input.size > extent.sound_bytes &&
         ftruncate(results->descriptor, extent.sound_bytes) != 0) ||
        (extent.lacks_newline && write(results->descriptor, "\n", 1) != 1)) {
        return fail_to_write(path, errno, error);
    }
    return CAIRN_OK;
}

static bool write_durably(int descriptor, const char *bytes, size_t size) {
    while (size > 0) {
        const ssize_t written = write(descriptor, bytes, size);
        if (written < 0 && errno != EINTR) {
            return false;
        }
        bytes += MAX(written, 0);
        size -= (size_t)MAX(written, 0);
    }
    return fdatasync(descriptor) == 0;
}

Status results_append(const Results *results, const json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    const size_t size = json_dumpb(record, NULL, 0, JSON_COMPACT);
    char *line = NULL;
    ALLOCATE(&scratch, line, size + 1);
    REQUIRE(size > 0 && json_dumpb(record, line, size, JSON_COMPACT) == size, CAIRN_ERROR_MEMORY,
            "out of memory for a record");
    line[size] = '\n';
    const off_t end = lseek(results->descriptor, 0, SEEK_END);
    if (write_durably(results->descriptor, line, size + 1)) {
        return CAIRN_OK;
    }
    const int cause = errno;
    const bool is_whole = ftruncate(results->descriptor, end) == 0;
    return FAIL(CAIRN_ERROR_OUTPUT, "cannot write to %s: %s; %sthe same command resumes from there",
                results->path, strerror(cause), is_whole ? "its records are whole, and " : "");
}
