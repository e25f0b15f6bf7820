/* AES-SIV from OpenSSL: authenticated encryption that gives equal inputs equal outputs. */
#ifndef PPHD_FAMILY_SEAL_H
#define PPHD_FAMILY_SEAL_H

#include "daemon/family/keys.h"
#include "proto/fault.h"

enum {
    SEAL_TAG_BYTES = 16
};

struct seal {
    uint8_t key[64];
};

/*
 * A sealed message is `open_size` bytes that are only authenticated, the tag, and `secret_size`
 * bytes that are encrypted too. The caller has written the open ones. False without memory.
 */
bool seal_close(const struct seal *seal, uint8_t *message, size_t open_size, const uint8_t *secret,
                size_t secret_size);

bool seal_open(const struct seal *seal, const uint8_t *message, size_t open_size, uint8_t *secret,
               size_t secret_size, struct pph_fault *fault);

#endif
