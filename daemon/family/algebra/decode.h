/* Finds a sparse vector over GF(2^64) from its syndromes, with no pass over its positions. */
#ifndef PPHD_FAMILY_ALGEBRA_DECODE_H
#define PPHD_FAMILY_ALGEBRA_DECODE_H

#include "proto/arena.h"

struct symbol {
    uint64_t index, value;
};

struct decoder {
    size_t capacity;
    uint64_t *scratch;

    /* The last locator that had all its roots, since vectors with one support share them. */
    size_t degree;
    uint64_t *locator, *roots, *indices;
};

/* False without memory. */
bool decoder_init(struct decoder *decoder, size_t capacity, struct pph_arena *arena);

/*
 * syndromes[j - 1] is the sum of value * ALPHA^(index * j), for j from 1 to 2 * capacity. Finds
 * the one vector of at most `capacity` symbols that has them, in no order, or returns false.
 * A vector of more symbols may have the same syndromes, so the caller must verify the result.
 */
bool decode(struct decoder *decoder, const uint64_t *syndromes, struct symbol *symbols,
            size_t *count);

#endif
