/* How the command fails. */
#ifndef CAIRN_APPS_REFUSAL_H
#define CAIRN_APPS_REFUSAL_H

#include <cairn/cairn.h>

/* Passes a failure up to the caller. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const CairnStatus tried_status = (call);                                                   \
        if (tried_status != CAIRN_OK) {                                                            \
            return tried_status;                                                                   \
        }                                                                                          \
    } while (0)

/* Stores the message and returns CAIRN_ERROR_INPUT. */
CairnStatus refuse(CairnError *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
