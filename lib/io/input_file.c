#include "io/input_file.h"

#include "core/text.h"
#include "io/foreign.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

enum {
    SMALLEST_READ = 1 << 16,
    LARGEST_STEP = 1 << 30,   /* zlib and read() count in 32 bits */
    FREE_INFLATION = 1 << 28, /* beyond this size, the ratio below applies */
    MAX_INFLATION_RATIO = 200
};

typedef struct {
    const char *bytes;
    int length;
    const char *name;
} Signature;

static const Signature byte_order_marks[] = {{"\xFF\xFE\0\0", 4, "UTF-32LE"},
                                             {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                                             {"\xFF\xFE", 2, "UTF-16LE"},
                                             {"\xFE\xFF", 2, "UTF-16BE"}};

static bool starts_with(const InputFile *file, const char *bytes, int length) {
    return file->size >= length && memcmp(file->bytes, bytes, length) == 0;
}

static void drop_prefix(InputFile *file, int length) {
    file->size -= length;
    memmove(file->bytes, file->bytes + length, file->size + 1);
}

Status input_file_read(Pool *pool, int descriptor, InputFile *file, Error *error) {
    struct stat about;
    REQUIRE(fstat(descriptor, &about) == 0, CAIRN_ERROR_INPUT, "%s", strerror(errno));
    REQUIRE(!S_ISDIR(about.st_mode), CAIRN_ERROR_INPUT, "this is a directory, not a file");
    REQUIRE(!S_ISBLK(about.st_mode) && (!S_ISCHR(about.st_mode) || isatty(descriptor)),
            CAIRN_ERROR_INPUT, "this is a device, not a file");
    for (Offset capacity = 0;;) {
        const Offset expected = MAX(file->size, about.st_size);
        REQUIRE(expected <= MAX_INPUT_BYTES, CAIRN_ERROR_INPUT,
                "the file is larger than the limit of %d GiB", (int)(MAX_INPUT_BYTES >> 30));
        RESERVE(pool, file->bytes, capacity, expected + 2);
        const ssize_t count = read(descriptor, file->bytes + file->size,
                                   MIN(capacity - file->size - 1, LARGEST_STEP));
        REQUIRE(count >= 0 || errno == EINTR, CAIRN_ERROR_INPUT, "cannot read the file: %s",
                strerror(errno));
        if (count == 0) {
            file->bytes[file->size] = '\0';
            return CAIRN_OK;
        }
        file->size += MAX(count, 0);
    }
}

static Status read_whole(Pool *pool, InputFile *file, Error *error) {
    const int descriptor = open(file->path, O_RDONLY | O_CLOEXEC);
    REQUIRE(descriptor >= 0, CAIRN_ERROR_INPUT, "cannot open the file: %s", strerror(errno));
    const Status status = input_file_read(pool, descriptor, file, error);
    close(descriptor);
    return status;
}

Offset input_inflation_limit(Offset size) {
    return MIN(MAX_INPUT_BYTES,
               MAX(FREE_INFLATION, MAX_INFLATION_RATIO * MIN(size, MAX_INPUT_BYTES)));
}

static void end_inflation(void *stream) {
    inflateEnd(stream);
}

/* A gzip file may be several members, one after another. */
static Status inflate_whole(Pool *pool, InputFile *file, Error *error) {
    z_stream stream = {.next_in = (const Bytef *)file->bytes};
    SCRATCH_POOL(scratch);
    REQUIRE(inflateInit2(&stream, 16 + MAX_WBITS) == Z_OK, CAIRN_ERROR_MEMORY, "out of memory");
    TRY(pool_defer(&scratch, end_inflation, &stream, error));
    const Offset limit = input_inflation_limit(file->size);
    InputFile plain = {.path = file->path};
    for (Offset capacity = 0, used = 0;;) {
        RESERVE(pool, plain.bytes, capacity, MAX(plain.size, 2 * file->size) + SMALLEST_READ);
        stream.avail_in = (uInt)MIN(file->size - used, LARGEST_STEP);
        stream.next_out = (Bytef *)plain.bytes + plain.size;
        stream.avail_out = (uInt)MIN(MIN(capacity - 1, limit + 1) - plain.size, LARGEST_STEP);
        const int result = inflate(&stream, Z_NO_FLUSH);
        used = (const char *)stream.next_in - file->bytes;
        plain.size = (char *)stream.next_out - plain.bytes;
        REQUIRE(result != Z_MEM_ERROR, CAIRN_ERROR_MEMORY, "out of memory");
        REQUIRE(result == Z_OK || result == Z_STREAM_END, CAIRN_ERROR_INPUT,
                "byte %lld: the gzip data is %s", (long long)used,
                result == Z_BUF_ERROR ? "cut off" : "corrupt");
        REQUIRE(plain.size <= limit, CAIRN_ERROR_INPUT,
                "the gzip data inflates to more than the limit of %lld MiB",
                (long long)(limit >> 20));
        if (result == Z_STREAM_END) {
            if (file->bytes[used] == '\0') { /* the end, or padding */
                break;
            }
            inflateReset(&stream);
        }
    }
    plain.bytes[plain.size] = '\0';
    pool_free(pool, file->bytes);
    *file = plain;
    return CAIRN_OK;
}

Status input_to_utf8(Pool *pool, const char *encoding, char **bytes, Offset *size, Error *error) {
    size_t unread = (size_t)*size;
    size_t room = 3 * unread;
    char *converted = NULL;
    ALLOCATE(pool, converted, room + 1);
    iconv_t converter = iconv_open("UTF-8", encoding);
    REQUIRE((intptr_t)converter != -1, CAIRN_ERROR_FAILED, "cannot convert from %s: %s", encoding,
            strerror(errno));
    char *source = *bytes;
    char *target = converted;
    iconv(converter, &source, &unread, &target, &room);
    iconv_close(converter);
    REQUIRE(unread == 0, CAIRN_ERROR_INPUT, "byte %td: the text is not valid %s", source - *bytes,
            encoding);
    *target = '\0';
    *bytes = converted;
    *size = target - converted;
    return CAIRN_OK;
}

Status input_repair_utf8(Pool *pool, char **bytes, Offset *size, bool *recoded, Error *error) {
    Status status = input_to_utf8(pool, "UTF-8", bytes, size, error);
    if (status == CAIRN_ERROR_INPUT) {
        *recoded = true;
        status = input_to_utf8(pool, "WINDOWS-1252", bytes, size, error);
    }
    REQUIRE(status != CAIRN_ERROR_INPUT, CAIRN_ERROR_INPUT,
            "the text is neither UTF-8 nor Windows-1252: save the file as UTF-8");
    return status;
}

/* By its mark, or by the zero bytes that stand between plain characters. NULL for UTF-8. */
static const char *wide_encoding(const InputFile *file) {
    for (int i = 0; i < COUNT_OF(byte_order_marks); i++) {
        if (starts_with(file, byte_order_marks[i].bytes, byte_order_marks[i].length)) {
            return byte_order_marks[i].name;
        }
    }
    const char *const b = file->bytes;
    if (file->size >= 4 && !b[0] == !b[2] && !b[1] == !b[3] && !b[0] != !b[1]) {
        return b[0] != 0 ? "UTF-16LE" : "UTF-16BE";
    }
    return NULL;
}

static Status load(Pool *pool, InputFile *file, Error *error) {
    TRY(read_whole(pool, file, error));
    if (starts_with(file, "\x1F\x8B", 2)) {
        TRY(inflate_whole(pool, file, error));
    }
    TRY(foreign_refuse_container(file, error));
    const char *const encoding = wide_encoding(file);
    if (encoding != NULL) {
        char *const wide = file->bytes;
        TRY(input_to_utf8(pool, encoding, &file->bytes, &file->size, error));
        pool_free(pool, wide);
    }
    if (starts_with(file, "\xEF\xBB\xBF", 3)) {
        drop_prefix(file, 3);
    }
    return CAIRN_OK;
}

Status input_file_load(Pool *pool, const char *path, InputFile *file, Error *error) {
    *file = (InputFile){.path = path};
    return load(pool, file, error) == CAIRN_OK ? CAIRN_OK : error_prefix(error, "%s", path);
}

static int folder_length(const char *path) {
    const char *const slash = strrchr(path, '/');
    return slash != NULL ? (int)(slash - path) + 1 : 0;
}

/* Whether a resolved path lies in or below a folder, or the folder of a file. */
static bool lies_below(const char *resolved, const char *place, bool is_folder) {
    char real[PATH_MAX];
    if (realpath(place, real) == NULL) {
        return false;
    }
    const int length = is_folder && real[1] != '\0' ? (int)strlen(real) : folder_length(real) - 1;
    return strncmp(resolved, real, length) == 0 && resolved[length] == '/';
}

Status input_file_find_beside(Pool *pool, const char *owner, const char *name, InputFile *file,
                              Error *error) {
    Text folder = {.pool = pool};
    Text path = {.pool = pool};
    TRY(text_append(&folder, error, "%.*s.", folder_length(owner), owner));
    TRY(text_append(&path, error, "%.*s%s", folder_length(owner), owner, name));
    bool is_beside = name[0] != '/' && strncmp(name, "../", 3) != 0 && strstr(name, "/../") == NULL;
    struct stat about = {0};
    if (is_beside) {
        char resolved[PATH_MAX];
        REQUIRE(realpath(path.chars, resolved) != NULL && stat(resolved, &about) == 0,
                CAIRN_ERROR_INPUT, "%s: cannot open the file: %s", path.chars, strerror(errno));
        is_beside = lies_below(resolved, folder.chars, true) || lies_below(resolved, owner, false);
        REQUIRE(!is_beside || S_ISREG(about.st_mode), CAIRN_ERROR_INPUT,
                "%s: this is not a regular file", path.chars);
    }
    REQUIRE(is_beside, CAIRN_ERROR_INPUT,
            "'%s' leads out of this file's folder, and only files beside it or below are read",
            name);
    *file = (InputFile){.path = path.chars, .size = about.st_size};
    return CAIRN_OK;
}

Status input_file_load_beside(Pool *pool, const char *owner, const char *name, InputFile *file,
                              Error *error) {
    TRY(input_file_find_beside(pool, owner, name, file, error));
    return input_file_load(pool, file->path, file, error);
}

Status input_file_load_raw(Pool *pool, const char *path, InputFile *file, Error *error) {
    *file = (InputFile){.path = path};
    return read_whole(pool, file, error) == CAIRN_OK ? CAIRN_OK : error_prefix(error, "%s", path);
}

Status input_file_load_text(Pool *pool, const char *path, InputFile *file, Error *error) {
    TRY(input_file_load(pool, path, file, error));
    char *const bytes = file->bytes;
    Offset kept = 0;
    for (Offset i = 0; i < file->size; i++) {
        REQUIRE(bytes[i] != '\0', CAIRN_ERROR_INPUT, "%s: byte %lld: this is not a text file", path,
                (long long)i);
        if (bytes[i] != '\r') {
            bytes[kept++] = bytes[i];
        } else if (bytes[i + 1] != '\n') {
            bytes[kept++] = '\n';
        }
    }
    bytes[kept] = '\0';
    file->size = kept;
    return CAIRN_OK;
}
