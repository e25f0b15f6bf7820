/* Parameters as callers write them. */
#ifndef PPH_LIB_PARAMS_H
#define PPH_LIB_PARAMS_H

#include "proto/json.h"

/* A new object of strings from "KEY=VALUE"s, as pph_plan takes them. NULL with the fault set. */
json_t *pph_params_object(const char *const *params, struct pph_arena *arena,
                          struct pph_fault *fault);

#endif
