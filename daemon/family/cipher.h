/* AES-256 from OpenSSL, in a form that any number of threads may use at once. */
#ifndef PPHD_FAMILY_CIPHER_H
#define PPHD_FAMILY_CIPHER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    CIPHER_KEY_BYTES = 32,
    CIPHER_BLOCK_BYTES = 16
};

enum cipher_mode {
    CIPHER_BLOCKS,
    CIPHER_STREAM
};

/* All of these fail only for want of memory. */
struct cipher *cipher_new(enum cipher_mode mode, const uint8_t key[CIPHER_KEY_BYTES]);
void cipher_free(struct cipher *cipher);

/* Encrypts each block by itself, in place. */
bool cipher_blocks(struct cipher *cipher, uint8_t *blocks, size_t count);

/* Any range of one row of the key stream. */
bool cipher_stream(struct cipher *cipher, uint64_t row, uint64_t offset, void *out, size_t size);

#endif
