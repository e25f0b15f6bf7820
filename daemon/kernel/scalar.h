/* What every kernel does in one lane. Include lane_portable.h or lane_pclmul.h first. */
#ifndef PPHD_KERNEL_SCALAR_H
#define PPHD_KERNEL_SCALAR_H

static inline lane lane_zero(void)
{
    return lane_from((struct word){0, 0});
}

static inline lane lane_low(uint64_t value)
{
    return lane_from((struct word){value, 0});
}

static struct word dot(struct word a, struct word b)
{
    return lane_word(lane_dot(lane_from(a), lane_from(b)));
}

static inline uint64_t multiply(uint64_t a, uint64_t b)
{
    return reduce64(lane_word(lane_low_product(lane_low(a), lane_low(b))));
}

/* Two words a step, so that only one of their two products waits for the step before. */
static struct word polyval_reversed(struct word point, const uint8_t *words, size_t count)
{
    lane once = lane_from(point), twice = lane_dot(once, once), sum = lane_zero();

    if (count % 2)
        sum = lane_dot(lane_load(words + --count * WORD_BYTES), once);
    for (; count; count -= 2) {
        const uint8_t *pair = words + (count - 2) * WORD_BYTES;
        sum = lane_xor(lane_dot(lane_xor(sum, lane_load(pair + WORD_BYTES)), twice),
                       lane_dot(lane_load(pair), once));
    }
    return lane_word(sum);
}

#endif
