/* How every Cairn function reports failure: a status, and a message for the user. */
#ifndef CAIRN_STATUS_H
#define CAIRN_STATUS_H

#define CAIRN_EXPORT __attribute__((visibility("default")))

typedef enum {
    CAIRN_OK = 0,
    CAIRN_ERROR_INPUT,        /* a bad option, formula, array or file */
    CAIRN_ERROR_OUTPUT,       /* a file could not be written */
    CAIRN_ERROR_MEMORY,       /* an allocation failed */
    CAIRN_ERROR_NOT_SPD,      /* a method met a matrix that is not positive definite */
    CAIRN_ERROR_INAPPLICABLE, /* the method does not suit this system, or exceeds a budget */
    CAIRN_ERROR_FAILED        /* anything else, such as a failure inside a dependency */
} CairnStatus;

enum { CAIRN_MESSAGE_SIZE = 1024 };

/* Filled in when a function returns anything but CAIRN_OK. */
typedef struct {
    CairnStatus status;
    char message[CAIRN_MESSAGE_SIZE];
} CairnError;

#endif
