/* Seeded random numbers: SplitMix64 (Steele, Lea and Flood). METIS reseeds the C library's
 * generator, so that one is never used. */
#ifndef CAIRN_CORE_RANDOM_H
#define CAIRN_CORE_RANDOM_H

#include "core/types.h"

/* Initialise with the seed: `Random random = {42}`. */
typedef struct {
    uint64_t state;
} Random;

static inline uint64_t random_bits(Random *random) {
    random->state += 0x9E3779B97F4A7C15U;
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

/* Uniform in [low, high). */
static inline double random_real(Random *random, double low, double high) {
    return low + (high - low) * (double)(random_bits(random) >> 11) * 0x1p-53;
}

/* Uniform in 0 .. count - 1. */
static inline Index random_index(Random *random, Index count) {
    return (Index)(random_bits(random) % (uint64_t)count);
}

#endif
