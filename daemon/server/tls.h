/* The daemon's certificate and TLS settings. */
#ifndef PPHD_SERVER_TLS_H
#define PPHD_SERVER_TLS_H

#include <openssl/types.h>

#include "proto/fault.h"

/* NULL with `fault` set. */
SSL_CTX *tls_load(const char *certificate, const char *key, struct pph_fault *fault);

/* Connections that use it keep it alive. NULL is allowed. */
void tls_free(SSL_CTX *context);

/* The server's side of a connection, whose handshake runs as it is read. NULL without memory. */
SSL *tls_accept(SSL_CTX *context, int fd);

#endif
