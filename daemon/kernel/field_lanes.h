/* Arrays over GF(2^64), one lane at a time. Include lane_portable.h or lane_pclmul.h first. */
#ifndef PPHD_KERNEL_FIELD_LANES_H
#define PPHD_KERNEL_FIELD_LANES_H

#include "daemon/kernel/scalar.h"

/* Independent chains of products, enough to cover the multiplier's latency. */
enum {
    CHAINS = 4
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

static void add_scaled(uint64_t *sums, const uint64_t *values, uint64_t factor, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] ^= multiply(values[i], factor);
}

static void horner(uint64_t *sums, const uint64_t *points, uint64_t addend, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] = multiply(sums[i], points[i]) ^ addend;
}

static void combine(uint64_t *out, const uint64_t *rows, const uint64_t *factors, size_t row_count,
                    size_t width)
{
    for (size_t i = 0; i < width; i++) {
        lane sum = lane_zero();
#pragma GCC unroll 4
        for (size_t row = 0; row < row_count; row++)
            sum = lane_xor(
                sum, lane_low_product(lane_low(rows[row * width + i]), lane_low(factors[row])));
        out[i] = reduce64(lane_word(sum));
    }
}

#endif
