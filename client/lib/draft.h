/* The caller's file, in which a repair builds its result. Nothing here raises SIGXFSZ. */
#ifndef PPH_LIB_DRAFT_H
#define PPH_LIB_DRAFT_H

#include "client/lib/status.h"

struct pph_draft {
    int fd;
    uint64_t length; /* nothing is written past it */
    struct pph_fault *fault;
};

/* Whether the file is as pph_repair requires. It changes nothing. */
bool pph_draft_check(const struct pph_draft *draft, int damaged_fd);

/* Makes the file `length` zeros. */
bool pph_draft_begin(struct pph_draft *draft, uint64_t length);

/* Drops whatever lies past the length. */
bool pph_draft_write(const struct pph_draft *draft, uint64_t offset, const uint8_t *data,
                     size_t size);

/* XORs in bytes that lie within the length. */
bool pph_draft_patch(const struct pph_draft *draft, uint64_t offset, const uint8_t *delta,
                     size_t size);

bool pph_draft_rewind(const struct pph_draft *draft);

/* Empties the file, and keeps the fault. */
void pph_draft_discard(const struct pph_draft *draft);

#endif
