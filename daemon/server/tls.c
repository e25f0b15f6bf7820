#include "daemon/server/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <string.h>

/* OpenSSL would otherwise ask for a passphrase on the terminal. */
static int no_passphrase(char *out, int size, int writing, void *context)
{
    (void)out;
    (void)size;
    (void)writing;
    (void)context;
    return -1;
}

static bool refuse(const char *what, const char *path, struct pph_fault *fault)
{
    unsigned long error = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);

    ERR_clear_error();
    return pph_fail(fault, FAULT(BAD_ARGUMENT), "tls: cannot use %s as %s: %s", path, what,
                    reason ? reason : "it is not valid");
}

static bool configure(SSL_CTX *context, const char *certificate, const char *key,
                      struct pph_fault *fault)
{
    /* Frames show where the input ends, so a missing close_notify hides nothing. */
    SSL_CTX_set_options(context,
                        SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER |
                                  SSL_MODE_RELEASE_BUFFERS);
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(context, 0);
    SSL_CTX_set_default_passwd_cb(context, no_passphrase);

    if (!SSL_CTX_use_certificate_chain_file(context, certificate))
        return refuse("a PEM certificate", certificate, fault);
    if (!SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) ||
        !SSL_CTX_check_private_key(context))
        return refuse("that certificate's unencrypted PEM key", key, fault);
    return true;
}

SSL_CTX *tls_load(const char *certificate, const char *key, struct pph_fault *fault)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());

    if (context ? configure(context, certificate, key, fault) : pph_fail_memory(fault))
        return context;
    tls_free(context);
    return NULL;
}

void tls_free(SSL_CTX *context)
{
    SSL_CTX_free(context);
}

SSL *tls_accept(SSL_CTX *context, int fd)
{
    SSL *tls = SSL_new(context);

    if (tls && SSL_set_fd(tls, fd)) {
        SSL_set_accept_state(tls);
        return tls;
    }
    SSL_free(tls);
    ERR_clear_error();
    return NULL;
}
