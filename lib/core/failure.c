#include "core/failure.h"

#include "core/c_locale.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(Error *error, Status status, const char *format, ...) {
    USE_C_LOCALE();
    /* An argument may be the message that is being replaced. */
    char message[CAIRN_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(error->message, message, sizeof message);
    error->status = status;
}

Status error_prefix(Error *error, const char *format, ...) {
    USE_C_LOCALE();
    char context[CAIRN_MESSAGE_SIZE / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    return FAIL(error->status, "%s: %s", context, error->message);
}
