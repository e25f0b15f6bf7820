/* Whom a TLS connection trusts. OpenSSL's queue of errors is empty after every function. */
#ifndef PPH_LIB_TRUST_H
#define PPH_LIB_TRUST_H

#include <openssl/types.h>

#include "client/lib/status.h"

/* The authorities in a PEM file, or the system's if `path` is NULL. NULL with `fault` set. */
X509_STORE *pph_trust_load(const char *path, struct pph_fault *fault);

/* NULL is allowed. */
void pph_trust_free(X509_STORE *trust);

/* Sets the fault for `verdict`, an X509_V_ERR_ code, on the certificate of `host`. */
bool pph_trust_refuse(long verdict, const char *host, struct pph_fault *fault);

#endif
