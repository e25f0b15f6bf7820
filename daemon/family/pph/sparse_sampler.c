#include "daemon/family/pph/sparse_sampler.h"

/* 2^64 * exp(-256) * 256^256 / 256!, rounded down. */
static const uint64_t chance_of_mean = 0x066189268a30ec5d;

/* Exactly the floor of value * times / over, whose product would overflow. */
static uint64_t scale(uint64_t value, uint64_t times, uint64_t over)
{
    return value / over * times + value % over * times / over;
}

static void tabulate(uint64_t chances[SEGMENT_MOST + 1])
{
    uint64_t total = 0;

    chances[SEGMENT_MEAN] = chance_of_mean;
    for (size_t count = SEGMENT_MEAN; count > 0; count--)
        chances[count - 1] = scale(chances[count], count, SEGMENT_MEAN);
    for (size_t count = SEGMENT_MEAN + 1; count <= SEGMENT_MOST; count++)
        chances[count] = scale(chances[count - 1], SEGMENT_MEAN, count);

    /* What rounding lost matters least beside the largest chance. */
    for (size_t count = 0; count <= SEGMENT_MOST; count++)
        total += chances[count];
    chances[SEGMENT_MEAN] += UINT64_MAX - total + 1;
}

bool sampler_init(struct sampler *sampler, const struct keys *keys, uint64_t span,
                  size_t mask_bytes)
{
    sampler->span = span;
    sampler->sample_bytes = SEGMENT_DRAW_BYTES + mask_bytes;
    tabulate(sampler->chances);
    sampler->stream = keys_cipher(keys, "samples", CIPHER_STREAM);
    return sampler->stream != NULL;
}

void sampler_free(struct sampler *sampler)
{
    cipher_free(sampler->stream);
}

bool sampler_draw(const struct sampler *sampler, uint64_t stream_row, uint64_t offset,
                  struct segment *segment)
{
    /* The count has a cipher block to itself, so that the samples start at one too. */
    uint8_t block[CIPHER_BLOCK_BYTES];
    size_t count = 0;

    if (!cipher_stream(sampler->stream, stream_row, offset, block, sizeof block))
        return false;
    for (uint64_t draw = load_le64(block); draw >= sampler->chances[count]; count++)
        draw -= sampler->chances[count];
    segment->count = count;
    return cipher_stream(sampler->stream, stream_row, offset + sizeof block, segment->samples,
                         count * sampler->sample_bytes);
}
