#include "client/lib/trust.h"

#include <openssl/err.h>
#include <openssl/pem.h>

#include "common/file.h"

enum {
    MAX_FILE_BYTES = 16 << 20
};

/* Returns NULL, or what is wrong with the text. */
static const char *add_certificates(X509_STORE *trust, const struct pph_buf *text)
{
    if (!pph_buf_size(text))
        return "it is empty";

    BIO *source = BIO_new_mem_buf(pph_buf_data(text), (int)pph_buf_size(text));
    size_t count = 0;
    /* Without a passphrase to try, OpenSSL would ask for one on the terminal. */
    for (X509 *next; source && (next = PEM_read_bio_X509_AUX(source, NULL, NULL, "")); count++) {
        int added = X509_STORE_add_cert(trust, next);

        X509_free(next);
        if (!added)
            break;
    }
    BIO_free(source);

    unsigned long error = ERR_peek_last_error();
    if (ERR_GET_LIB(error) != ERR_LIB_PEM || ERR_GET_REASON(error) != PEM_R_NO_START_LINE)
        return "a certificate in it cannot be read";
    return count ? NULL : "it holds no PEM certificate";
}

static bool add_file(X509_STORE *trust, const char *path, struct pph_fault *fault)
{
    struct pph_buf text = {0};
    const char *problem = pph_file_read_text(path, MAX_FILE_BYTES, &text);

    if (!problem)
        problem = add_certificates(trust, &text);
    pph_buf_free(&text);
    return !problem ||
           pph_fail(fault, LOCAL_FAULT(FILE), "cannot use the CA file %s: %s", path, problem);
}

X509_STORE *pph_trust_load(const char *path, struct pph_fault *fault)
{
    X509_STORE *trust = X509_STORE_new();
    bool ok = trust && path
                  ? add_file(trust, path, fault)
                  : (trust && X509_STORE_set_default_paths(trust)) || pph_fail_memory(fault);

    ERR_clear_error();
    if (ok)
        return trust;
    X509_STORE_free(trust);
    return NULL;
}

void pph_trust_free(X509_STORE *trust)
{
    X509_STORE_free(trust);
}

bool pph_trust_refuse(long verdict, const char *host, struct pph_fault *fault)
{
    switch (verdict) {
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
        return pph_fail(fault, LOCAL_FAULT(CERTIFICATE),
                        "the daemon's certificate is from an unknown authority; set PPH_CA_FILE to "
                        "a file that holds the authority's certificate");
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
        return pph_fail(fault, LOCAL_FAULT(CERTIFICATE),
                        "the daemon's certificate is not for %s; connect by a name or address that "
                        "it lists",
                        host);
    case X509_V_ERR_CERT_HAS_EXPIRED:
        return pph_fail(fault, LOCAL_FAULT(CERTIFICATE),
                        "the daemon's certificate, or that of its authority, has expired");
    default:
        return pph_fail(fault, LOCAL_FAULT(CERTIFICATE),
                        "cannot trust the daemon's certificate: %s",
                        X509_verify_cert_error_string(verdict));
    }
}
