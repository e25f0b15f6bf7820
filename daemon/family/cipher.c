#include "daemon/family/cipher.h"

#include <openssl/evp.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "common/bytes.h"

enum {
    SLOTS = 16,
    CACHE_LINE = 64,
    STEP_BYTES = 16384 /* zeroed and encrypted while in the first-level cache */
};

/*
 * An EVP context serves one thread at a time, and costs far more to make than to use. So each
 * thread keeps a copy in a slot. Threads that share a slot make more copies, and nothing worse.
 */
struct cipher {
    EVP_CIPHER_CTX *keyed;
    struct slot {
        alignas(CACHE_LINE) _Atomic(EVP_CIPHER_CTX *) idle;
    } slots[SLOTS];
};

static struct slot *own_slot(struct cipher *cipher)
{
    static atomic_uint threads;
    static _Thread_local unsigned number;

    if (!number)
        number = atomic_fetch_add(&threads, 1) + 1;
    return &cipher->slots[number % SLOTS];
}

static EVP_CIPHER_CTX *borrow(struct cipher *cipher)
{
    EVP_CIPHER_CTX *context = atomic_exchange(&own_slot(cipher)->idle, NULL);
    if (context)
        return context;

    context = EVP_CIPHER_CTX_new();
    if (context && EVP_CIPHER_CTX_copy(context, cipher->keyed))
        return context;
    EVP_CIPHER_CTX_free(context);
    return NULL;
}

static void give_back(struct cipher *cipher, EVP_CIPHER_CTX *context)
{
    EVP_CIPHER_CTX *displaced = atomic_exchange(&own_slot(cipher)->idle, context);
    if (displaced)
        EVP_CIPHER_CTX_free(displaced);
}

struct cipher *cipher_new(enum cipher_mode mode, const uint8_t key[CIPHER_KEY_BYTES])
{
    struct cipher *cipher = aligned_alloc(alignof(struct cipher), sizeof *cipher);
    if (!cipher)
        return NULL;
    for (size_t i = 0; i < SLOTS; i++)
        atomic_init(&cipher->slots[i].idle, NULL);

    const EVP_CIPHER *type = mode == CIPHER_BLOCKS ? EVP_aes_256_ecb() : EVP_aes_256_ctr();
    cipher->keyed = EVP_CIPHER_CTX_new();
    if (cipher->keyed && EVP_EncryptInit_ex2(cipher->keyed, type, key, NULL, NULL))
        return cipher;
    cipher_free(cipher);
    return NULL;
}

void cipher_free(struct cipher *cipher)
{
    if (!cipher)
        return;
    for (size_t i = 0; i < SLOTS; i++)
        EVP_CIPHER_CTX_free(atomic_load(&cipher->slots[i].idle));
    EVP_CIPHER_CTX_free(cipher->keyed);
    free(cipher);
}

static bool encrypt_in_place(EVP_CIPHER_CTX *context, uint8_t *data, size_t size, bool zero_first)
{
    for (size_t at = 0; at < size; at += STEP_BYTES) {
        int step = (int)min_zu(STEP_BYTES, size - at);
        if (zero_first)
            memset(data + at, 0, (size_t)step);
        if (!EVP_EncryptUpdate(context, data + at, &step, data + at, step))
            return false;
    }
    return true;
}

bool cipher_blocks(struct cipher *cipher, uint8_t *blocks, size_t count)
{
    EVP_CIPHER_CTX *context = borrow(cipher);
    bool ok = context && encrypt_in_place(context, blocks, count * CIPHER_BLOCK_BYTES, false);

    give_back(cipher, context);
    return ok;
}

bool cipher_stream(struct cipher *cipher, uint64_t row, uint64_t offset, void *out, size_t size)
{
    uint8_t counter[CIPHER_BLOCK_BYTES], skipped[CIPHER_BLOCK_BYTES];
    EVP_CIPHER_CTX *context = borrow(cipher);

    store_be64(counter, row);
    store_be64(counter + 8, offset / CIPHER_BLOCK_BYTES);
    bool ok = context && EVP_EncryptInit_ex2(context, NULL, NULL, counter, NULL) &&
              encrypt_in_place(context, skipped, offset % CIPHER_BLOCK_BYTES, true) &&
              encrypt_in_place(context, out, size, true);
    give_back(cipher, context);
    return ok;
}
