#ifndef PPHD_FAMILY_PPH_EXPANDER_H
#define PPHD_FAMILY_PPH_EXPANDER_H

#include "daemon/family/family.h"

enum {
    BUCKET_BYTES = 32
};

bool expander_plan(Pph__V1__Params *request, struct pph_arena *arena, struct plan *plan,
                   struct pph_fault *fault);

#endif
