/* Who may use the daemon. */
#ifndef PPHD_SERVICE_ACCESS_H
#define PPHD_SERVICE_ACCESS_H

#include "common/buffer.h"
#include "proto/fault.h"

/* Keeps only a hash of the token. NULL without memory. */
struct access *access_new(const struct pph_buf *admin_token);
void access_free(struct access *access);

/* A `trusted` client needs no token, but one that it does give must be right. */
bool access_admit(const struct access *access, ProtobufCBinaryData token, bool trusted,
                  struct pph_fault *fault);

#endif
