/* Where two inputs differ, from their tallies. */
#ifndef PPHD_FAMILY_SKETCH_DIFFERENCE_H
#define PPHD_FAMILY_SKETCH_DIFFERENCE_H

#include "daemon/family/algebra/decode.h"
#include "daemon/family/sketch/tally.h"

struct difference {
    uint64_t length;   /* of the first input */
    struct sums *sums; /* the difference of the two tallies */
    uint64_t at_least;

    /* The rest is set only if they are close. */
    bool close;
    uint64_t *positions; /* ascending */
    size_t distance;
    struct symbol *symbols; /* for bits and bytes: those that differ, ascending */
    size_t symbol_count;
};

/* Opens both bodies with the family's `resume`. The second input has `excess` bytes more. */
bool difference_find(struct difference *difference, const struct family *family,
                     const struct tally *tally, const uint8_t *a, const uint8_t *b, uint64_t excess,
                     struct pph_arena *arena, struct pph_fault *fault);

/* The same, as the answer to a comparison. */
bool difference_compare(const struct family *family, const struct tally *tally, const uint8_t *a,
                        const uint8_t *b, Pph__V1__Comparison *comparison, struct pph_arena *arena,
                        struct pph_fault *fault);

#endif
