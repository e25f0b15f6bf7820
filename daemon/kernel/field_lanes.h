/* Arrays over GF(2^64), one lane at a time. Include lane_portable.h or lane_pclmul.h first. */
#ifndef PPHD_KERNEL_FIELD_LANES_H
#define PPHD_KERNEL_FIELD_LANES_H

#include "daemon/kernel/scalar.h"

enum {
    CHAINS = 4, /* of independent products, enough to cover the multiplier's latency */
    TABLE_PAYS_FROM = 16
};

static void remainders(struct word *sums, const struct word *moduli, size_t count,
                       const uint8_t *words, size_t word_count)
{
    for (size_t first = 0; first < count; first += CHAINS) {
        lane sum[CHAINS], modulus[CHAINS];

        for (size_t i = 0; i < CHAINS; i++) {
            sum[i] = lane_from(sums[min_zu(first + i, count - 1)]);
            modulus[i] = lane_from(moduli[min_zu(first + i, count - 1)]);
        }
        for (size_t at = word_count; at-- > 0;) {
            lane word = lane_load(words + at * WORD_BYTES);
#pragma GCC unroll 4
            for (size_t i = 0; i < CHAINS; i++)
                sum[i] = lane_xor(lane_xor(word, lane_low_product(sum[i], modulus[i])),
                                  lane_high_product(sum[i], modulus[i]));
        }
        for (size_t i = 0; i < CHAINS && first + i < count; i++)
            sums[first + i] = lane_word(sum[i]);
    }
}

/* The factor times each value of each 4 bits. Unlike a product, this takes data-dependent time. */
static inline void add_scaled_by_table(uint64_t *sums, const uint64_t *values, uint64_t factor,
                                       size_t count)
{
    uint64_t table[16][16];

    for (size_t place = 0; place < 16; place++) {
        table[place][0] = 0;
        for (size_t bit = 1; bit < 16; bit *= 2) {
            for (size_t below = 0; below < bit; below++)
                table[place][bit + below] = table[place][below] ^ factor;
            factor = reduce64((struct word){factor << 1, factor >> 63});
        }
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t value = values[i], product = 0;
#pragma GCC unroll 16
        for (size_t place = 0; place < 16; place++)
            product ^= table[place][value >> 4 * place & 15];
        sums[i] ^= product;
    }
}

static void add_scaled(uint64_t *sums, const uint64_t *values, uint64_t factor, size_t count)
{
    if (!LANE_HAS_MULTIPLIER && count >= TABLE_PAYS_FROM) {
        add_scaled_by_table(sums, values, factor, count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        sums[i] ^= multiply(values[i], factor);
}

static void horner(uint64_t *sums, const uint64_t *points, uint64_t addend, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] = multiply(sums[i], points[i]) ^ addend;
}

static void pair_products(uint64_t *out, const uint64_t *rows, const uint64_t *factors,
                          size_t pairs, size_t width, const uint64_t *base, uint64_t constant)
{
    for (size_t i = 0; i < width; i++) {
        lane sum = lane_zero();
#pragma GCC unroll 4
        for (size_t row = 0; row < 2 * pairs; row += 2)
            sum = lane_xor(sum,
                           lane_low_product(lane_low(rows[row * width + i] ^ factors[row + 1]),
                                            lane_low(rows[(row + 1) * width + i] ^ factors[row])));
        out[i] = reduce64(lane_word(sum)) ^ base[i] ^ constant;
    }
}

#endif
