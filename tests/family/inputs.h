/* Pairs of inputs at a known distance, of the kinds that have tripped similar tools. */
#ifndef PPH_TESTS_FAMILY_INPUTS_H
#define PPH_TESTS_FAMILY_INPUTS_H

#include "tests/support/fixture.h"

enum filling {
    FILLING_RANDOM,
    FILLING_ZEROS,
    FILLING_PERIODIC,
    FILLINGS
};

enum pattern {
    PATTERN_SCATTERED,
    PATTERN_CONTIGUOUS,
    PATTERN_STRIDED,
    PATTERNS
};

/* To be freed. */
uint8_t *new_input(enum filling filling, size_t size, struct random *random);

/* Flips one bit of the unit, which must be whole. */
void change_unit(uint8_t *data, uint64_t unit_bits, size_t position, struct random *random);

/* A copy, to be freed, in which exactly `count` units differ. */
uint8_t *new_changed(const uint8_t *data, size_t size, uint64_t unit_bits, enum pattern pattern,
                     size_t count, struct random *random);

#endif
