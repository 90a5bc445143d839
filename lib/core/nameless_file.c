#include "core/nameless_file.h"

#include <errno.h>
#include <string.h>

static void close_stream(void *stream) {
    fclose(stream);
}

Status nameless_file_open(Pool *pool, FILE **stream, Error *error) {
    *stream = tmpfile();
    REQUIRE(*stream != NULL, CAIRN_ERROR_FAILED, "no temporary file for a child process: %s",
            strerror(errno));
    return pool_defer(pool, close_stream, *stream, error);
}
