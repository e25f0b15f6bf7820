/* The check that every family gets: it gives its model's bytes, however it is run. */
#ifndef PPH_TESTS_FAMILY_AGREEMENT_H
#define PPH_TESTS_FAMILY_AGREEMENT_H

#include "tests/family/model.h"

struct agreement {
    const char *params; /* as for new_json */
    size_t stride;      /* lengths are tried around each multiple of this, */
    size_t reach;       /* up to this */
};

/*
 * On every kernel that can run: all lengths to 300, and those around the row's strides and the
 * function's granules and pieces; alone, unaligned and in batches; and cut into pieces.
 */
void check_agreement(const char *family, model_hash *hash, const struct agreement *row);

#endif
