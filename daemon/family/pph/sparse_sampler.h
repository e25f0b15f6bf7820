/*
 * A keyed Poisson process over cells, drawn a segment at a time. Unlike a fixed number of samples,
 * it treats all cells independently; unlike a coin for each cell, it costs nothing where no sample
 * falls. docs/formats.md, "sparse", is the definition.
 */
#ifndef PPHD_FAMILY_PPH_SPARSE_SAMPLER_H
#define PPHD_FAMILY_PPH_SPARSE_SAMPLER_H

#include "common/bytes.h"
#include "daemon/family/keys.h"

enum {
    SEGMENT_MEAN = 256,
    SEGMENT_MOST = 411,  /* any more samples have a chance below 2^-64 */
    SEGMENT_EXCESS = 49, /* no count is likelier than Poisson's by a factor of 1 + 2^-this */
    SEGMENT_DRAW_BYTES = 8,
    SEGMENT_MAX_MASK_BYTES = 16
};

struct sampler {
    struct cipher *stream;
    uint64_t span; /* cells in a segment */
    size_t sample_bytes;
    uint64_t chances[SEGMENT_MOST + 1]; /* of each count; they add up to 2^64 */
};

struct segment {
    size_t count;
    uint8_t samples[SEGMENT_MOST * (SEGMENT_DRAW_BYTES + SEGMENT_MAX_MASK_BYTES)];
};

/* These two fail only for want of memory. */
bool sampler_init(struct sampler *sampler, const struct keys *keys, uint64_t span,
                  size_t mask_bytes);
bool sampler_draw(const struct sampler *sampler, uint64_t stream_row, uint64_t offset,
                  struct segment *segment);

void sampler_free(struct sampler *sampler);

/* Counted from the start of the segment. */
static inline uint64_t sample_cell(const struct sampler *sampler, const struct segment *segment,
                                   size_t index)
{
    uint64_t draw = load_le64(segment->samples + index * sampler->sample_bytes);
    uint64_t draw_low = draw & UINT32_MAX, draw_high = draw >> 32;
    uint64_t span_low = sampler->span & UINT32_MAX, span_high = sampler->span >> 32;
    uint64_t first = draw_high * span_low + (draw_low * span_low >> 32);
    uint64_t second = draw_low * span_high + (first & UINT32_MAX);

    return draw_high * span_high + (first >> 32) + (second >> 32);
}

static inline const uint8_t *sample_mask(const struct sampler *sampler,
                                         const struct segment *segment, size_t index)
{
    return segment->samples + index * sampler->sample_bytes + SEGMENT_DRAW_BYTES;
}

#endif
