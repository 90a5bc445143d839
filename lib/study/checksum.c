#include "study/checksum.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

uint64_t checksum_bytes(uint64_t sum, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        sum = (sum ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    }
    return sum;
}

uint64_t checksum_text(uint64_t sum, const char *text) {
    return checksum_bytes(sum, text, strlen(text) + 1);
}

Status checksum_file(const char *path, uint64_t *sum, Error *error) {
    struct stat facts;
    REQUIRE(stat(path, &facts) != 0 || S_ISREG(facts.st_mode), CAIRN_ERROR_INPUT,
            "%s is not a regular file", path);
    FILE *const file = fopen(path, "rbe");
    REQUIRE(file != NULL, CAIRN_ERROR_INPUT, "cannot open %s: %s", path, strerror(errno));
    char buffer[1 << 15];
    for (size_t size; (size = fread(buffer, 1, sizeof buffer, file)) > 0;) {
        *sum = checksum_bytes(*sum, buffer, size);
    }
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    REQUIRE(cause == 0, CAIRN_ERROR_INPUT, "cannot read %s: %s", path, strerror(cause));
    return CAIRN_OK;
}

ChecksumText checksum_format(uint64_t sum) {
    ChecksumText text;
    snprintf(text.digits, sizeof text.digits, "%016" PRIx64, sum);
    return text;
}
