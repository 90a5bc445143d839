#include "core/stop_flag.h"

#include <cairn/interrupt.h>

#include <stddef.h>

static _Thread_local const volatile sig_atomic_t *watched;

void cairn_interrupt_on(const volatile sig_atomic_t *flag) {
    watched = flag;
}

bool stop_flag_is_set(void) {
    return watched != NULL && *watched != 0;
}

Status stop_flag_check(Error *error) {
    REQUIRE(!stop_flag_is_set(), CAIRN_ERROR_MEMORY, "interrupted");
    return CAIRN_OK;
}
