#include "daemon/family/seal.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/evp.h>

/* With a tag it decrypts, and without one it encrypts. NULL without memory. */
static EVP_CIPHER_CTX *begin(const struct seal *seal, const uint8_t *open, size_t open_size,
                             const uint8_t *tag)
{
    EVP_CIPHER *siv = EVP_CIPHER_fetch(NULL, "AES-256-SIV", NULL);
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    int size;

    bool ok = siv && context && EVP_CipherInit_ex2(context, siv, seal->key, NULL, !tag, NULL) &&
              (!tag || EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, SEAL_TAG_BYTES,
                                           (void *)tag) > 0) &&
              EVP_CipherUpdate(context, NULL, &size, open, (int)open_size);
    EVP_CIPHER_free(siv);
    if (ok)
        return context;
    EVP_CIPHER_CTX_free(context);
    return NULL;
}

static bool transform(EVP_CIPHER_CTX *context, uint8_t *out, const uint8_t *in, size_t size)
{
    int written;

    return EVP_CipherUpdate(context, out, &written, in, (int)size) &&
           EVP_CipherFinal_ex(context, out + written, &written);
}

bool seal_close(const struct seal *seal, uint8_t *message, size_t open_size, const uint8_t *secret,
                size_t secret_size)
{
    uint8_t *tag = message + open_size;
    EVP_CIPHER_CTX *context = begin(seal, message, open_size, NULL);
    bool ok = context && transform(context, tag + SEAL_TAG_BYTES, secret, secret_size) &&
              EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, SEAL_TAG_BYTES, tag) > 0;

    EVP_CIPHER_CTX_free(context);
    return ok;
}

bool seal_open(const struct seal *seal, const uint8_t *message, size_t open_size, uint8_t *secret,
               size_t secret_size, struct pph_fault *fault)
{
    const uint8_t *tag = message + open_size;
    EVP_CIPHER_CTX *context = begin(seal, message, open_size, tag);
    if (!context)
        return pph_fail_memory(fault);

    /* OpenSSL fails alike for a wrong tag and for want of memory. */
    errno = 0;
    bool ok = transform(context, secret, tag + SEAL_TAG_BYTES, secret_size);
    bool starved = !ok && errno == ENOMEM;
    EVP_CIPHER_CTX_free(context);
    ERR_clear_error();
    if (starved)
        return pph_fail_memory(fault);
    return ok ||
           pph_fail(fault, FAULT(BAD_DIGEST), "it was altered or damaged: its seal is broken");
}
