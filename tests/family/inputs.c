#include "tests/family/inputs.h"

uint8_t *new_input(enum filling filling, size_t size, struct random *random)
{
    const size_t period = 4;
    uint8_t *data = new_array(size, 1);

    if (filling != FILLING_ZEROS)
        random_fill(random, data, filling == FILLING_RANDOM ? size : min_zu(size, period));
    for (size_t i = period; filling == FILLING_PERIODIC && i < size; i++)
        data[i] = data[i - period];
    return data;
}

void change_unit(uint8_t *data, uint64_t unit_bits, size_t position, struct random *random)
{
    uint64_t bit = position * unit_bits + random_below(random, unit_bits);

    data[bit / 8] ^= (uint8_t)(0x80 >> bit % 8);
}

uint8_t *new_changed(const uint8_t *data, size_t size, uint64_t unit_bits, enum pattern pattern,
                     size_t count, struct random *random)
{
    size_t positions = (size_t)(8 * (uint64_t)size / unit_bits), stride = 1;
    uint8_t *copy = new_copy(data, size);

    require(count && count <= positions, "cannot change %zu of %zu units", count, positions);
    if (pattern == PATTERN_SCATTERED) {
        for (size_t i = 0; count; i++) {
            if (random_below(random, positions - i) < count) {
                change_unit(copy, unit_bits, i, random);
                count--;
            }
        }
        return copy;
    }

    /* A power of two is the likeliest stride to fall in step with a weak placement. */
    while (pattern == PATTERN_STRIDED && 2 * stride * count <= positions)
        stride *= 2;
    size_t first = random_below(random, positions - (count - 1) * stride);
    /* The same change in each unit would cancel in a sketch that ignored positions. */
    for (size_t i = 0; i < count; i++)
        change_unit(copy, unit_bits, first + i * stride, &(struct random){first});
    return copy;
}
