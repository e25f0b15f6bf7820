/* NH four lanes at a time. A vector is a row, or four coefficients. */
#ifndef PPHD_KERNEL_NH_QUADS_H
#define PPHD_KERNEL_NH_QUADS_H

#include "daemon/kernel/quad.h"

static inline quad nh_row(quad row, const uint8_t *key)
{
    return quad_product(quad_xor(row, _mm512_load_si512(key)));
}

/* At most a row, padded only to whole words. */
static inline quad nh_words(const uint8_t *data, size_t size, const uint8_t *key)
{
    __mmask8 used = (__mmask8)_bzhi_u32(0xff, (unsigned)(size + WORD_BYTES - 1) / WORD_BYTES * 2);
    return quad_product(
        _mm512_maskz_xor_epi64(used, quad_load_part(data, size), _mm512_load_si512(key)));
}

static inline uint64_t nh_short(const uint8_t *data, size_t size, const uint8_t *key)
{
    if (size - 1 < WORD_BYTES) {
        lane word = _mm_maskz_loadu_epi8((__mmask16)_bzhi_u32(0xffff, (unsigned)size), data);
        return reduce64(lane_word(lane_product(lane_xor(word, lane_load(key)))));
    }
    quad sum = nh_words(data, size, key);
    if (size > NH_ROW_BYTES)
        sum = quad_xor(sum, nh_words(data + NH_ROW_BYTES, size - NH_ROW_BYTES, key + NH_ROW_BYTES));
    return reduce64(lane_word(quad_fold(sum)));
}

static uint64_t nh_short64(const struct nh_key *key, const uint8_t *data, size_t size)
{
    return nh_short(data, size, key->brief[0]);
}

static struct word nh_short128(const struct nh_key *key, const uint8_t *data, size_t size)
{
    return (struct word){nh_short(data, size, key->brief[0]), nh_short(data, size, key->brief[1])};
}

/* Horner's rule runs in each lane with the fourth power; this joins the lanes. */
static inline struct word join_lanes(const struct nh_key *key, quad sums)
{
    return lane_word(quad_fold(quad_dot(sums, _mm512_loadu_si512(key->powers))));
}

static inline quad fourth_power(const struct nh_key *key)
{
    return _mm512_broadcast_i32x4(lane_load((const uint8_t *)&key->powers[0]));
}

static inline quad nh_block64(const struct nh_key *key, const uint8_t *data, size_t size)
{
    quad sum = _mm512_setzero_si512();
    size_t at = 0;

#pragma GCC unroll 4
    for (; at + 2 * NH_ROW_BYTES <= size; at += 2 * NH_ROW_BYTES) {
        size_t next = at + NH_ROW_BYTES;
        sum = quad_xor3(sum, nh_row(_mm512_loadu_si512(data + at), key->rows + at),
                        nh_row(_mm512_loadu_si512(data + next), key->rows + next));
    }
    for (; at < size; at += NH_ROW_BYTES)
        sum = quad_xor(sum, nh_row(quad_load_part(data + at, size - at), key->rows + at));
    return sum;
}

static struct word nh_long64(const struct nh_key *key, const uint8_t *data, size_t size)
{
    const size_t group_bytes = 4 * NH_BLOCK_BYTES;
    lane sum = _mm_setzero_si128();

    if (size >= group_bytes) {
        quad sums = _mm512_setzero_si512(), step = fourth_power(key);
        for (; size >= group_bytes; data += group_bytes, size -= group_bytes) {
            quad blocks[4];
#pragma GCC unroll 4
            for (size_t i = 0; i < 4; i++)
                blocks[i] = nh_block64(key, data + i * NH_BLOCK_BYTES, NH_BLOCK_BYTES);
            sums = quad_xor(quad_dot(sums, step), quad_fold4(blocks));
        }
        sum = lane_from(join_lanes(key, sums));
    }
    for (size_t at = 0; at < size; at += NH_BLOCK_BYTES) {
        lane block = quad_fold(nh_block64(key, data + at, min_zu(NH_BLOCK_BYTES, size - at)));
        sum = lane_dot(lane_xor(sum, block), lane_from(key->powers[3]));
    }
    return lane_word(sum);
}

/* Adds the NH of each row of a stripe to its own sum, and the parity's to the last. */
static inline __attribute__((always_inline)) void nh_stripe(quad sums[NH_STRIPE_ROWS + 1],
                                                            const struct nh_key *key, size_t stripe,
                                                            const uint8_t *data, size_t size)
{
    const uint8_t *row_keys = key->rows + stripe * NH_STRIPE_BYTES;
    quad parity = _mm512_load_si512(key->parity + stripe * NH_ROW_BYTES);

#pragma GCC unroll 8
    for (size_t row = 0; row < NH_STRIPE_ROWS; row++) {
        size_t at = row * NH_ROW_BYTES;
        if (at >= size)
            break;
        quad value = size == NH_STRIPE_BYTES ? _mm512_loadu_si512(data + at)
                                             : quad_load_part(data + at, size - at);
        /* Or the compiler loads the row twice, and an unaligned load costs double as it is. */
        __asm__("" : "+v"(value));
        parity = quad_xor(parity, value);
        sums[row] = quad_xor(sums[row], nh_row(value, row_keys + at));
    }
    sums[NH_STRIPE_ROWS] = quad_xor(sums[NH_STRIPE_ROWS], quad_product(parity));
}

static inline quad nh_block128(const struct nh_key *key, const uint8_t *data, size_t size)
{
    quad sums[NH_STRIPE_ROWS + 1], coefficients[NH_WIDE_COEFFICIENTS];
    size_t stripes = size / NH_STRIPE_BYTES;

#pragma GCC unroll 9
    for (size_t row = 0; row <= NH_STRIPE_ROWS; row++)
        sums[row] = _mm512_setzero_si512();
    for (size_t stripe = 0; stripe < stripes; stripe++)
        nh_stripe(sums, key, stripe, data + stripe * NH_STRIPE_BYTES, NH_STRIPE_BYTES);
    if (size % NH_STRIPE_BYTES)
        nh_stripe(sums, key, stripes, data + stripes * NH_STRIPE_BYTES, size % NH_STRIPE_BYTES);

#pragma GCC unroll 4
    for (unsigned j = 0; j < NH_WIDE_COEFFICIENTS; j++) {
        coefficients[j] = _mm512_setzero_si512();
#pragma GCC unroll 9
        for (size_t row = 0; row <= NH_STRIPE_ROWS; row++)
            if (nh_labels[row] >> j & 1)
                coefficients[j] = quad_xor(coefficients[j], sums[row]);
    }
    return quad_fold4(coefficients);
}

static struct word nh_long128(const struct nh_key *key, const uint8_t *data, size_t size)
{
    quad sums = _mm512_setzero_si512(), step = fourth_power(key);

    for (size_t at = 0; at < size; at += NH_BLOCK_BYTES) {
        if (at)
            sums = quad_dot(sums, step);
        sums = quad_xor(sums, nh_block128(key, data + at, min_zu(NH_BLOCK_BYTES, size - at)));
    }
    return join_lanes(key, sums);
}

#endif
