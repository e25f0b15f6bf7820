/*
 * Linear combinations of rows over GF(2^64), at half a product a term. Winograd's identity is
 *
 *     a * f + b * g  =  (a + g) * (b + f)  +  a * b  +  f * g
 *
 * and the last two terms, which depend on the rows alone and on the factors alone, are shared.
 */
#ifndef PPHD_FAMILY_ALGEBRA_COMBINE_H
#define PPHD_FAMILY_ALGEBRA_COMBINE_H

#include <string.h>

#include "daemon/kernel/kernel.h"

enum {
    COMBINE_MAX_ROWS = 64
};

struct rows {
    const uint64_t *elements;
    size_t pairs, width;
    uint64_t *share; /* `width` elements, which rows_prepare fills */
};

static inline void rows_prepare(struct rows rows)
{
    static const uint64_t zeros[COMBINE_MAX_ROWS];

    memset(rows.share, 0, rows.width * sizeof *rows.share);
    kernel->pair_products(rows.share, rows.elements, zeros, rows.pairs, rows.width, rows.share, 0);
}

static inline uint64_t factors_share(const uint64_t *factors, size_t pairs)
{
    uint64_t share = 0;

    for (size_t i = 0; i < pairs; i++)
        share ^= kernel->multiply(factors[2 * i], factors[2 * i + 1]);
    return share;
}

/* out = the sum of each row times its factor. */
static inline void rows_combine(uint64_t *out, struct rows rows, const uint64_t *factors,
                                uint64_t share)
{
    kernel->pair_products(out, rows.elements, factors, rows.pairs, rows.width, rows.share, share);
}

#endif
