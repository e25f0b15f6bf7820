/* Leaves: a pseudorandom word for each position and its content. See docs/formats.md. */
#ifndef PPHD_FAMILY_LEAVES_H
#define PPHD_FAMILY_LEAVES_H

#include "daemon/family/hash/sum.h"

/* Free it with sum_free. */
static inline struct sum *leaves_new(const struct keys *keys)
{
    return sum_new(keys, true, true);
}

/* Writes a word for each position of the piece. False without memory. */
bool leaves_compute(const struct sum *key, uint64_t unit_bits, const struct piece *piece,
                    uint8_t *out);

#endif
