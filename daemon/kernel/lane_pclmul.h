/* A 128-bit lane in a vector register, with PCLMULQDQ. */
#ifndef PPHD_KERNEL_LANE_PCLMUL_H
#define PPHD_KERNEL_LANE_PCLMUL_H

#include <immintrin.h>

#include "daemon/kernel/kernels.h"

typedef __m128i lane;

#define LANE_HAS_MULTIPLIER true

static inline lane lane_from(struct word value)
{
    return _mm_insert_epi64(_mm_cvtsi64_si128((long long)value.low), (long long)value.high, 1);
}

static inline struct word lane_word(lane value)
{
    return (struct word){(uint64_t)_mm_cvtsi128_si64(value), (uint64_t)_mm_extract_epi64(value, 1)};
}

static inline lane lane_load(const uint8_t *p)
{
    return _mm_loadu_si128((const __m128i *)p);
}

static inline lane lane_xor(lane a, lane b)
{
    return _mm_xor_si128(a, b);
}

/* The low half times the high half. */
static inline lane lane_product(lane value)
{
    return _mm_clmulepi64_si128(value, value, 0x10);
}

/* Of the low halves, and of the high halves. */
static inline lane lane_low_product(lane a, lane b)
{
    return _mm_clmulepi64_si128(a, b, 0x00);
}

static inline lane lane_high_product(lane a, lane b)
{
    return _mm_clmulepi64_si128(a, b, 0x11);
}

/* Divides by x^64 modulo POLYVAL's polynomial. */
static inline lane montgomery_step(lane value)
{
    return lane_xor(_mm_shuffle_epi32(value, 0x4e),
                    _mm_clmulepi64_si128(value, _mm_set1_epi64x((long long)DOT_MODULUS), 0x00));
}

static inline lane lane_dot(lane a, lane b)
{
    lane low = _mm_clmulepi64_si128(a, b, 0x00), high = _mm_clmulepi64_si128(a, b, 0x11);
    lane middle = lane_xor(_mm_clmulepi64_si128(a, b, 0x01), _mm_clmulepi64_si128(a, b, 0x10));

    return lane_xor(high, montgomery_step(lane_xor(middle, montgomery_step(low))));
}

#endif
