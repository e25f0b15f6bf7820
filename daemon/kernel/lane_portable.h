/* A 128-bit lane in plain C. Nothing here branches on data or indexes by it. */
#ifndef PPHD_KERNEL_LANE_PORTABLE_H
#define PPHD_KERNEL_LANE_PORTABLE_H

#include "daemon/kernel/kernels.h"

typedef struct word lane;

#define LANE_HAS_MULTIPLIER false

static inline lane lane_from(struct word value)
{
    return value;
}

static inline struct word lane_word(lane value)
{
    return value;
}

static inline lane lane_load(const uint8_t *p)
{
    return word_load(p);
}

static inline lane lane_xor(lane a, lane b)
{
    return word_xor(a, b);
}

/* With only every fourth bit set, an integer product's carries stay in the gaps. */
static inline uint64_t clmul32(uint32_t a, uint32_t b)
{
    const uint64_t comb = 0x1111111111111111;
    uint64_t product = 0;

#pragma GCC unroll 4
    for (unsigned k = 0; k < 4; k++) {
        uint64_t sum = 0;
#pragma GCC unroll 4
        for (unsigned i = 0; i < 4; i++)
            sum ^= (a & comb << i) * (b & comb << ((k - i) & 3));
        product |= sum & comb << k;
    }
    return product;
}

static struct word clmul64(uint64_t a, uint64_t b)
{
    uint64_t low = clmul32((uint32_t)a, (uint32_t)b);
    uint64_t high = clmul32((uint32_t)(a >> 32), (uint32_t)(b >> 32));
    uint64_t middle = clmul32((uint32_t)(a ^ a >> 32), (uint32_t)(b ^ b >> 32)) ^ low ^ high;

    return (struct word){low ^ middle << 32, high ^ middle >> 32};
}

/* The low half times the high half. */
static inline lane lane_product(lane value)
{
    return clmul64(value.low, value.high);
}

/* Of the low halves, and of the high halves. */
static inline lane lane_low_product(lane a, lane b)
{
    return clmul64(a.low, b.low);
}

static inline lane lane_high_product(lane a, lane b)
{
    return clmul64(a.high, b.high);
}

/* Divides by x^64 modulo POLYVAL's polynomial. */
static inline lane montgomery_step(lane value)
{
    uint64_t low = value.low;
    return (lane){value.high ^ low << 63 ^ low << 62 ^ low << 57,
                  low ^ low >> 1 ^ low >> 2 ^ low >> 7};
}

static inline lane lane_dot(lane a, lane b)
{
    lane low = clmul64(a.low, b.low), high = clmul64(a.high, b.high);
    lane middle = lane_xor(clmul64(a.low ^ a.high, b.low ^ b.high), lane_xor(low, high));

    return lane_xor(high, montgomery_step(lane_xor(middle, montgomery_step(low))));
}

#endif
