/* A seeded generator (SplitMix64) that gives the same numbers on every machine. */
#ifndef CW_BASE_RANDOM_H
#define CW_BASE_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

/* Any state is a good seed: `cw_random random = {seed};`. */
typedef struct cw_random {
    uint64_t state;
} cw_random;

static inline uint64_t cw_random_next(cw_random *random) {
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* From 0 to bound - 1. */
static inline uint32_t cw_random_below(cw_random *random, uint32_t bound) {
    return (uint32_t)((cw_random_next(random) >> 32) * bound >> 32);
}

/* In [0, 1). */
static inline double cw_random_unit(cw_random *random) {
    return (double)(cw_random_next(random) >> 11) * 0x1p-53;
}

static inline bool cw_random_chance(cw_random *random, double probability) {
    return cw_random_unit(random) < probability;
}

#endif
