/* Four 128-bit lanes in an AVX-512 register, with VPCLMULQDQ. */
#ifndef PPHD_KERNEL_QUAD_H
#define PPHD_KERNEL_QUAD_H

#include "daemon/kernel/lane_pclmul.h"

#include "daemon/kernel/scalar.h"

typedef __m512i quad;

static inline quad quad_xor(quad a, quad b)
{
    return _mm512_xor_si512(a, b);
}

static inline quad quad_xor3(quad a, quad b, quad c)
{
    return _mm512_ternarylogic_epi64(a, b, c, 0x96);
}

/* The first `size` bytes, and zeros. A masked load does not touch the memory beyond. */
static inline quad quad_load_part(const uint8_t *p, size_t size)
{
    return _mm512_maskz_loadu_epi8(_bzhi_u64(UINT64_MAX, (unsigned)min_zu(size, NH_ROW_BYTES)), p);
}

static inline quad quad_product(quad value)
{
    return _mm512_clmulepi64_epi128(value, value, 0x10);
}

static inline quad quad_montgomery_step(quad value, quad addend)
{
    quad modulus = _mm512_set1_epi64((long long)DOT_MODULUS);
    return quad_xor3(addend, _mm512_shuffle_epi32(value, _MM_PERM_BADC),
                     _mm512_clmulepi64_epi128(value, modulus, 0x00));
}

static inline quad quad_dot(quad a, quad b)
{
    quad low = _mm512_clmulepi64_epi128(a, b, 0x00), high = _mm512_clmulepi64_epi128(a, b, 0x11);
    quad middle =
        quad_xor(_mm512_clmulepi64_epi128(a, b, 0x01), _mm512_clmulepi64_epi128(a, b, 0x10));

    return quad_montgomery_step(quad_montgomery_step(low, middle), high);
}

static inline lane quad_fold(quad value)
{
    __m256i half =
        _mm256_xor_si256(_mm512_castsi512_si256(value), _mm512_extracti64x4_epi64(value, 1));
    return lane_xor(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
}

/* Lanes 0 and 1 are the sums of neighbouring lanes of `a`; lanes 2 and 3, of `b`. */
static inline quad quad_halve(quad a, quad b)
{
    return quad_xor(_mm512_shuffle_i64x2(a, b, 0x88), _mm512_shuffle_i64x2(a, b, 0xdd));
}

/* Lane i is the fold of values[i]. */
static inline quad quad_fold4(const quad values[4])
{
    return quad_halve(quad_halve(values[0], values[1]), quad_halve(values[2], values[3]));
}

#endif
