#include "refusal.h"

#include <stdarg.h>
#include <stdio.h>

CairnStatus refuse(CairnError *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = CAIRN_ERROR_INPUT;
    return error->status;
}
