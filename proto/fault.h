/* An error on its way to a user: a code from the schema and a sentence that names the cause. */
#ifndef PPH_PROTO_FAULT_H
#define PPH_PROTO_FAULT_H

#include <stdbool.h>

#include "proto/pph.pb-c.h"

#define FAULT(name) PPH__V1__ERROR_CODE__ERROR_CODE_##name

struct pph_fault {
    Pph__V1__ErrorCode code;
    char text[512];
};

/* The text comes out as one line of valid UTF-8, whatever the arguments held. */
void pph_fault_set(struct pph_fault *fault, Pph__V1__ErrorCode code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "context: " before the text. */
void pph_fault_prefix(struct pph_fault *fault, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* These are false, so that a function can `return pph_fail(fault, FAULT(LIMIT), "...")`. */
#define pph_fail(...) (pph_fault_set(__VA_ARGS__), false)
#define pph_fail_in(...) (pph_fault_prefix(__VA_ARGS__), false)
#define pph_fail_memory(fault) pph_fail(fault, FAULT(NO_MEMORY), "out of memory")

#endif
