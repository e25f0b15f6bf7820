#include "daemon/service/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <stdlib.h>

struct access {
    uint8_t admin_hash[SHA256_DIGEST_LENGTH];
};

struct access *access_new(const struct pph_buf *admin_token)
{
    struct access *access = malloc(sizeof *access);

    if (access && SHA256(pph_buf_data(admin_token), pph_buf_size(admin_token), access->admin_hash))
        return access;
    free(access);
    return NULL;
}

void access_free(struct access *access)
{
    free(access);
}

bool access_admit(const struct access *access, ProtobufCBinaryData token, bool trusted,
                  struct pph_fault *fault)
{
    uint8_t hash[SHA256_DIGEST_LENGTH];

    if (!token.len)
        return trusted ||
               pph_fail(fault, FAULT(UNAUTHENTICATED), "a connection over TCP needs a token");
    if (!SHA256(token.data, token.len, hash))
        return pph_fail_memory(fault);
    return !CRYPTO_memcmp(hash, access->admin_hash, sizeof hash) ||
           pph_fail(fault, FAULT(UNAUTHENTICATED), "wrong token");
}
