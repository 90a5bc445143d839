/* METIS seeds and draws from the C library's rand(), also when SuiteSparse calls it. Calls take
 * turns in `omp critical(cairn_metis)`, and leave the host program's sequence as it was. */
#ifndef CAIRN_CORE_PRIVATE_RAND_H
#define CAIRN_CORE_PRIVATE_RAND_H

#include <stdint.h>
#include <stdlib.h>

static inline void private_rand_leave(char *const *callers_state) {
    setstate(*callers_state);
}

/* Gives rand() a state of its own until the enclosing block ends. */
#define USE_PRIVATE_RAND()                                                                         \
    int32_t private_state[32];                                                                     \
    char *const callers_state __attribute__((cleanup(private_rand_leave), unused)) =               \
        initstate(1, (char *)private_state, sizeof private_state)

#endif
