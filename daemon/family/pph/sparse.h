#ifndef PPHD_FAMILY_PPH_SPARSE_H
#define PPHD_FAMILY_PPH_SPARSE_H

#include "daemon/family/family.h"

bool sparse_plan(Pph__V1__Params *request, struct pph_arena *arena, struct plan *plan,
                 struct pph_fault *fault);

#endif
