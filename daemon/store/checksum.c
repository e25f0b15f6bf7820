#include "daemon/store/checksum.h"

#include <errno.h>
#include <openssl/evp.h>
#include <string.h>
#include <unistd.h>

static bool cannot_read(struct pph_fault *fault)
{
    return pph_fail(fault, FAULT(STORAGE), "cannot read the backup: %s", strerror(errno));
}

static bool absorb(EVP_MD_CTX *hash, int fd, struct pph_fault *fault)
{
    uint8_t block[16384];
    ssize_t got;
    bool ok = true;

    for (off_t done = 0; ok && (got = pread(fd, block, sizeof block, done)) != 0; done += got)
        ok = got < 0 ? cannot_read(fault)
                     : EVP_DigestUpdate(hash, block, (size_t)got) || pph_fail_memory(fault);
    explicit_bzero(block, sizeof block);
    return ok;
}

bool checksum_make(int fd, uint8_t sum[CHECKSUM_BYTES], struct pph_fault *fault)
{
    EVP_MD_CTX *hash = EVP_MD_CTX_new();
    bool ok = ((hash && EVP_DigestInit_ex(hash, EVP_sha256(), NULL)) || pph_fail_memory(fault)) &&
              absorb(hash, fd, fault) &&
              (EVP_DigestFinal_ex(hash, sum, NULL) || pph_fail_memory(fault));

    EVP_MD_CTX_free(hash);
    return ok;
}

bool checksum_take(int fd, struct pph_fault *fault)
{
    uint8_t claimed[CHECKSUM_BYTES], found[CHECKSUM_BYTES];
    off_t size = lseek(fd, 0, SEEK_END) - CHECKSUM_BYTES;

    if (size > 0) {
        if (pread(fd, claimed, sizeof claimed, size) != sizeof claimed || ftruncate(fd, size))
            return cannot_read(fault);
        if (!checksum_make(fd, found, fault))
            return false;
        if (!memcmp(claimed, found, sizeof found))
            return true;
    }
    return pph_fail(fault, FAULT(STORAGE),
                    "it is damaged, cut short or not from 'pph backup': its checksum is wrong");
}
