/* Output files that appear whole or not at all. Bytes go to a temporary file beside the target,
 * which replaces it on commit. Pipes, devices and /dev/stdout are written directly. */
#ifndef CAIRN_CORE_OUTPUT_FILE_H
#define CAIRN_CORE_OUTPUT_FILE_H

#include "core/pool.h"

typedef struct OutputFile OutputFile;

/* Releasing the pool before the commit discards the output and keeps any existing file. */
Status output_file_open(Pool *pool, const char *path, OutputFile **file, Error *error);

/* A write that fails is remembered, and reported by output_file_commit. */
void output_file_write(OutputFile *file, const void *bytes, size_t size);

/* Writes like printf, always with a decimal point. */
void output_file_print(OutputFile *file, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Reports now what the commit would say of the writing, for files that must all appear or none. */
Status output_file_flush(OutputFile *file, Error *error);

/* Puts the file in place. Nothing may be written afterwards. */
Status output_file_commit(OutputFile *file, Error *error);

/* Opens, writes and commits. */
Status output_file_save(const char *path, const void *bytes, size_t size, Error *error);

/* Fails if the path cannot be written, and changes nothing: for use before a long run. */
Status output_file_check(const char *path, Error *error);

#endif
