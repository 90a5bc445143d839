/* Loads a whole file or pipe: inflated if it is gzipped, as UTF-8 if it is UTF-16, and without a
 * byte-order mark. Every reader starts here. */
#ifndef CAIRN_IO_INPUT_FILE_H
#define CAIRN_IO_INPUT_FILE_H

#include "core/pool.h"

/* The most that a file, or an array inside one, may hold once inflated. */
#define MAX_INPUT_BYTES ((Offset)16 << 30)

/* The most that a file of this size may stand for, by compression or by repeating its parts. */
Offset input_inflation_limit(Offset size);

typedef struct {
    const char *path; /* borrowed */
    char *bytes;      /* followed by a zero byte */
    Offset size;
} InputFile;

Status input_file_load(Pool *pool, const char *path, InputFile *file, Error *error);

/* The same for a file that must be text: a zero byte is refused, and every line ends in LF. */
Status input_file_load_text(Pool *pool, const char *path, InputFile *file, Error *error);

/* Loads a file that the file at `owner` names. It must be a regular file in the owner's folder or
 * below it, also once links are followed. */
Status input_file_load_beside(Pool *pool, const char *owner, const char *name, InputFile *file,
                              Error *error);

/* The same, but the file gets only its path and its size. */
Status input_file_find_beside(Pool *pool, const char *owner, const char *name, InputFile *file,
                              Error *error);

/* Loads the bytes as they are. */
Status input_file_load_raw(Pool *pool, const char *path, InputFile *file, Error *error);

/* Reads what an open descriptor has left into an empty file, with no conversion. */
Status input_file_read(Pool *pool, int descriptor, InputFile *file, Error *error);

/* Converts from an encoding that iconv knows to UTF-8, with a zero byte after it. Bytes that are
 * not valid in that encoding are an input error. */
Status input_to_utf8(Pool *pool, const char *encoding, char **bytes, Offset *size, Error *error);

/* The same from UTF-8 itself, or failing that from Windows-1252, which sets `recoded`. */
Status input_repair_utf8(Pool *pool, char **bytes, Offset *size, bool *recoded, Error *error);

#endif
