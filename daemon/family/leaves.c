#include "daemon/family/leaves.h"

#include "daemon/family/positions.h"

bool leaves_compute(const struct sum *key, uint64_t unit_bits, const struct piece *piece,
                    uint8_t *out)
{
    const uint8_t *data = piece->data;
    uint64_t first = positions_in(unit_bits, piece->offset);
    size_t count = (size_t)positions_in(unit_bits, piece->size), unit = (size_t)unit_bits / 8;

    if (unit_bits == 1)
        for (size_t i = 0; i < count; i++)
            word_store(out + i * WORD_BYTES,
                       (struct word){first + i, (uint64_t)(data[i / 8] >> (7 - i % 8) & 1)});
    else if (unit_bits == 8)
        for (size_t i = 0; i < count; i++)
            word_store(out + i * WORD_BYTES, (struct word){first + i, data[i]});
    else
        for (size_t i = 0; i < count; i++)
            word_store(
                out + i * WORD_BYTES,
                sum_tweaked(key, data + i * unit, min_zu(unit, piece->size - i * unit), first + i));
    return cipher_blocks(key->cipher, out, count);
}
