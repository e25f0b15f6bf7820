/*
 * What `exact` and `syndrome` have in common: a linear function of the input, made of a check,
 * syndromes, and for `syndrome` parity blocks. The two families differ in how they seal it.
 */
#ifndef PPHD_FAMILY_SKETCH_TALLY_H
#define PPHD_FAMILY_SKETCH_TALLY_H

#include "daemon/family/hash/sum.h"
#include "daemon/family/seal.h"

/* Decoding is quadratic in `close`, and this keeps it to seconds. */
enum {
    TALLY_MAX_CLOSE = 4096
};

struct tally {
    uint64_t unit_bits, max_size;
    size_t close;
    size_t channels;  /* 2 for the halves of leaves, and otherwise 1 */
    size_t syndromes; /* in each channel */
    size_t parity;    /* elements */
    struct word check_point;
    struct seal seal;
    struct sum *leaves;  /* for larger units */
    struct word *moduli; /* for bits: each point's minimal polynomial, as the kernel takes it */
    uint64_t points[];   /* one for each syndrome of a channel */
};

/* A state, and the start of a part. */
struct sums {
    struct word check;
    uint64_t elements[]; /* the syndromes by channel, and then the parity */
};

static inline size_t tally_elements(const struct tally *tally)
{
    return tally->channels * tally->syndromes + tally->parity;
}

/* Sets all of the plan but its promise. The body is the length, the elements, a tag and the check.
 */
bool tally_plan(Pph__V1__SyndromeParams *params, bool with_parity, struct pph_arena *arena,
                struct plan *plan, struct pph_fault *fault);
void *tally_load(const Pph__V1__SyndromeParams *params, bool with_parity, const struct keys *keys,
                 struct shape *shape);

/* As struct family has them. */
void tally_unload(void *self);
size_t tally_part_bytes(const void *self, size_t piece_size);
bool tally_map(const void *self, const struct piece *piece, void *part);
void tally_fold(const void *self, void *state, const void *part);

/* The length and the elements, as they are stored. */
static inline size_t tally_stored_bytes(const struct tally *tally)
{
    return 8 + 8 * tally_elements(tally);
}

void tally_store(const struct tally *tally, const struct sums *sums, uint64_t length, uint8_t *out);

/* Reads the elements back. */
void tally_restore(const struct tally *tally, const uint8_t *in, struct sums *sums);

#endif
