#include "tests/support/random.h"

#include <string.h>

#include "common/bytes.h"

/* SplitMix64. Frozen vectors are made from its output, so it must not change. */
uint64_t random_next(struct random *random)
{
    uint64_t value = random->state += 0x9e3779b97f4a7c15;

    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

uint64_t random_below(struct random *random, uint64_t bound)
{
    return random_next(random) % bound;
}

void random_fill(struct random *random, void *out, size_t size)
{
    for (size_t done = 0; done < size; done += 8) {
        uint8_t word[8];
        store_le64(word, random_next(random));
        memcpy((uint8_t *)out + done, word, min_zu(8, size - done));
    }
}
