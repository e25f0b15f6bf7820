/* Seeded, repeatable randomness for tests and benchmarks. Any `state` is a valid seed. */
#ifndef PPH_TESTS_RANDOM_H
#define PPH_TESTS_RANDOM_H

#include <stddef.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

uint64_t random_next(struct random *random);
uint64_t random_below(struct random *random, uint64_t bound);
void random_fill(struct random *random, void *out, size_t size);

#endif
