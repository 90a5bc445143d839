#include "api/methods.h"

const Method *const method_table[] = {
    NULL,
};
