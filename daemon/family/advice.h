/* Plans one comparison with each family that can make it, and recommends one. */
#ifndef PPHD_FAMILY_ADVICE_H
#define PPHD_FAMILY_ADVICE_H

#include "daemon/family/function.h"

enum {
    ADVICE_CANDIDATES = 4,
    ADVICE_NOTES = 3
};

struct candidate {
    const char *name;
    bool feasible, recommended;
    struct design design;     /* if feasible */
    double relative_cost;     /* likewise */
    struct pph_fault refusal; /* if not */
};

struct advice {
    struct candidate candidates[ADVICE_CANDIDATES];
    char reason[256];
    const char *notes[ADVICE_NOTES];
    size_t note_count;
};

/* `need` is untrusted. The advice points into `arena`. */
bool advice_make(struct advice *advice, const Pph__V1__Need *need, struct pph_arena *arena,
                 struct pph_fault *fault);

#endif
