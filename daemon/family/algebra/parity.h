/*
 * Reed-Solomon parity over whole blocks. Parity block j is the sum of block i times ALPHA^(i * j),
 * so any n blocks whose positions are known can be found from the first n parity blocks.
 */
#ifndef PPHD_FAMILY_ALGEBRA_PARITY_H
#define PPHD_FAMILY_ALGEBRA_PARITY_H

#include "daemon/family/family.h"

/* Blocks that are multiplied in one sweep. A piece of fewer spends its time on memory. */
enum {
    PARITY_GROUP = 64
};

/* Elements in a block of `unit` bytes. */
static inline size_t parity_width(size_t unit)
{
    return (unit + 7) / 8;
}

/* In elements, for either function. */
size_t parity_scratch(size_t count);

/* Writes the `count` parity blocks of one piece. */
void parity_compute(uint64_t *parity, size_t count, size_t unit, const struct piece *piece,
                    uint64_t *scratch);

/* Writes the `count` blocks at distinct `positions` that have this parity, which is `le64`. */
void parity_solve(uint64_t *blocks, const uint64_t *positions, size_t count, size_t unit,
                  const uint8_t *parity, uint64_t *scratch);

#endif
