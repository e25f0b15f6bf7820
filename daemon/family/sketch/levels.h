/*
 * The statistics of `distance`: how the number of differences shows in the cells that are not
 * zero at each level. docs/guarantees.md has the derivation.
 */
#ifndef PPHD_FAMILY_SKETCH_LEVELS_H
#define PPHD_FAMILY_SKETCH_LEVELS_H

#include <stdint.h>

enum {
    TAG_BITS = 12,
    MAX_LEVELS = 48
};

struct levels {
    uint32_t count, buckets;
};

/* The most likely distance from `least` to `most`, given each level's occupied cells. */
double levels_estimate(struct levels levels, const uint32_t *occupied, double least, double most);

/* The standard deviation of that estimate. */
double levels_deviation(struct levels levels, double distance);

/* The chance of missing by more than `accuracy`, at the worst distance up to `positions`. */
double levels_failure(struct levels levels, double accuracy, double positions);

#endif
