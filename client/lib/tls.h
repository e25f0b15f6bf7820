/*
 * TLS between buffers. OpenSSL never sees the socket, so it cannot raise SIGPIPE or block, and many
 * records go in one system call. Its queue of errors is empty after every function.
 */
#ifndef PPH_LIB_TLS_H
#define PPH_LIB_TLS_H

#include <openssl/bio.h>

#include "client/lib/trust.h"
#include "common/buffer.h"

struct pph_tls {
    struct pph_buf incoming, outgoing; /* records, which the caller moves from and to the socket */
    bool established;                  /* the handshake is over, and the certificate was good */
    bool ended;                        /* the peer has said that it will send no more */

    SSL *session;
    BIO_METHOD *method;
    char host[256];
};

/* `host` is the name or IP address that the certificate must be for. NULL with `fault` set. */
struct pph_tls *pph_tls_new(X509_STORE *trust, const char *host, struct pph_fault *fault);

/* NULL is allowed. */
void pph_tls_free(struct pph_tls *tls);

/* Takes the handshake as far as `incoming` allows. */
bool pph_tls_handshake(struct pph_tls *tls, struct pph_fault *fault);

/* Encrypts all of `data`, which is not empty, to `outgoing`. */
bool pph_tls_seal(struct pph_tls *tls, const uint8_t *data, size_t size, struct pph_fault *fault);

/* Decrypts every whole record in `incoming`, so none is left that polling the socket would miss. */
bool pph_tls_unseal(struct pph_tls *tls, struct pph_buf *plain, struct pph_fault *fault);

/* Puts the closing alert in `outgoing`, if the session is still sound. */
void pph_tls_end(struct pph_tls *tls);

/* Whether a peer's first byte is that of a TLS record. No frame of ours begins so. */
bool pph_tls_is_record_type(uint8_t byte);

#endif
