/* FNV-1a of 64 bits (Fowler, Noll and Vo). Results files hold these values: they must not change.
 */
#ifndef CAIRN_STUDY_CHECKSUM_H
#define CAIRN_STUDY_CHECKSUM_H

#include "core/failure.h"
#include "core/types.h"

#define CHECKSUM_START UINT64_C(0xcbf29ce484222325)

typedef struct {
    char digits[17];
} ChecksumText;

uint64_t checksum_bytes(uint64_t sum, const void *bytes, size_t size);

/* Includes the terminator, so that the joints between texts count. */
uint64_t checksum_text(uint64_t sum, const char *text);

/* Continues the sum with the contents of a regular file. */
Status checksum_file(const char *path, uint64_t *sum, Error *error);

ChecksumText checksum_format(uint64_t sum);

#endif
