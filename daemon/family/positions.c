#include "daemon/family/positions.h"

#include <inttypes.h>
#include <stdio.h>

#include "daemon/family/family.h"

bool unit_resolve(Pph__V1__Unit **unit, struct pph_arena *arena, struct pph_fault *fault)
{
    if (!*unit) {
        *unit = pph_arena_message(arena, &pph__v1__unit__descriptor);
        if (!*unit)
            return pph_fail_memory(fault);
        (*unit)->size_case = PPH__V1__UNIT__SIZE_BYTES;
        (*unit)->bytes = 1;
    }
    const Pph__V1__Unit *given = *unit;
    bool bit = given->size_case == PPH__V1__UNIT__SIZE_BIT && given->bit;
    bool bytes = given->size_case == PPH__V1__UNIT__SIZE_BYTES && given->bytes >= 1 &&
                 given->bytes <= MAX_UNIT_BYTES;
    if ((!bit && !bytes) || given->base.n_unknown_fields)
        return pph_fail(fault, FAULT(BAD_ARGUMENT),
                        "unit must be bit, byte or a block size of 2 bytes to 16M");
    return true;
}

size_t unit_piece_bytes(uint64_t bits, size_t positions)
{
    size_t granule = unit_granule(bits);
    size_t size = (size_t)min_u64(positions * bits / 8, USUAL_PIECE_BYTES);

    return max_zu(size - size % granule, granule);
}

struct unit_noun unit_noun(uint64_t bits)
{
    struct unit_noun noun;

    if (bits <= 8)
        snprintf(noun.text, sizeof noun.text, "%s", bits == 1 ? "bits" : "bytes");
    else
        snprintf(noun.text, sizeof noun.text, "blocks of %" PRIu64 " bytes", bits / 8);
    return noun;
}

bool length_recorded(const uint8_t *body, uint64_t max_size, uint64_t *length,
                     struct pph_fault *fault)
{
    *length = load_be64(body);
    return *length <= max_size || pph_fail(fault, FAULT(BAD_DIGEST),
                                           "it is damaged: the length it records is past max_size");
}

bool positions_recorded(uint64_t bits, uint64_t max_size, const uint8_t *a, const uint8_t *b,
                        uint64_t *fewer, uint64_t *more, struct pph_fault *fault)
{
    uint64_t a_size, b_size;

    if (!length_recorded(a, max_size, &a_size, fault))
        return pph_fail_in(fault, "operand a");
    if (!length_recorded(b, max_size, &b_size, fault))
        return pph_fail_in(fault, "operand b");
    *fewer = positions_in(bits, min_u64(a_size, b_size));
    *more = positions_in(bits, max_u64(a_size, b_size));
    return true;
}
