/* Units and positions: how the families that measure distance see an input. */
#ifndef PPHD_FAMILY_POSITIONS_H
#define PPHD_FAMILY_POSITIONS_H

#include "common/bytes.h"
#include "proto/arena.h"

#define MAX_UNIT_BYTES (16 * MIB)

/* Fills in the default unit, `byte`, and checks a given one. */
bool unit_resolve(Pph__V1__Unit **unit, struct pph_arena *arena, struct pph_fault *fault);

static inline uint64_t unit_bits(const Pph__V1__Unit *unit)
{
    return unit->size_case == PPH__V1__UNIT__SIZE_BYTES ? 8 * unit->bytes : 1;
}

/* Positions in `size` bytes, a short last unit included. For an offset, the position there. */
static inline uint64_t positions_in(uint64_t bits, uint64_t size)
{
    return divide_up(8 * size, bits);
}

/* The fewest whole bytes that hold whole units. */
static inline size_t unit_granule(uint64_t bits)
{
    return (size_t)divide_up(bits, 8);
}

/* A piece size that holds at most `positions`, and stays in cache unless one unit is larger. */
size_t unit_piece_bytes(uint64_t bits, size_t positions);

struct unit_noun {
    char text[48];
};

/* "bits", "bytes" or "blocks of 4096 bytes". */
struct unit_noun unit_noun(uint64_t bits);

/* Reads the `be64` length with which the body of a digest starts. */
bool length_recorded(const uint8_t *body, uint64_t max_size, uint64_t *length,
                     struct pph_fault *fault);

/* Likewise for two operands, as numbers of positions. */
bool positions_recorded(uint64_t bits, uint64_t max_size, const uint8_t *a, const uint8_t *b,
                        uint64_t *fewer, uint64_t *more, struct pph_fault *fault);

#endif
