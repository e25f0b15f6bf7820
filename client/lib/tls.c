#include "client/lib/tls.h"

#include <arpa/inet.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/bytes.h"

static int read_incoming(BIO *bio, char *out, size_t room, size_t *size)
{
    struct pph_tls *tls = BIO_get_data(bio);

    BIO_clear_retry_flags(bio);
    *size = min_zu(room, pph_buf_size(&tls->incoming));
    if (!*size) {
        BIO_set_retry_read(bio);
        return 0;
    }
    memcpy(out, pph_buf_data(&tls->incoming), *size);
    pph_buf_consume(&tls->incoming, *size);
    return 1;
}

static int write_outgoing(BIO *bio, const char *data, size_t size, size_t *written)
{
    struct pph_tls *tls = BIO_get_data(bio);
    bool ok = pph_buf_append(&tls->outgoing, data, size);

    BIO_clear_retry_flags(bio);
    *written = ok ? size : 0;
    return ok;
}

static long control(BIO *bio, int command, long number, void *pointer)
{
    (void)bio;
    (void)number;
    (void)pointer;
    return command == BIO_CTRL_FLUSH;
}

/* The method is the session's own, since a shared one would be global state that is never freed. */
static bool attach_buffers(struct pph_tls *tls)
{
    tls->method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "libpph");
    if (!tls->method || !BIO_meth_set_read_ex(tls->method, read_incoming) ||
        !BIO_meth_set_write_ex(tls->method, write_outgoing) ||
        !BIO_meth_set_ctrl(tls->method, control))
        return false;

    BIO *bio = BIO_new(tls->method);
    if (!bio)
        return false;
    BIO_set_data(bio, tls);
    BIO_set_init(bio, 1);
    SSL_set_bio(tls->session, bio, bio);
    return true;
}

static bool start_session(struct pph_tls *tls, X509_STORE *trust)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());

    tls->session = context ? SSL_new(context) : NULL;
    SSL_CTX_free(context);
    if (!tls->session)
        return false;
    SSL_set_connect_state(tls->session);
    SSL_set_verify(tls->session, SSL_VERIFY_PEER, NULL);
    SSL_set_options(tls->session,
                    SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_CLEANSE_PLAINTEXT);

    /* The system's configuration may ask for more. */
    return (SSL_get_min_proto_version(tls->session) >= TLS1_2_VERSION ||
            SSL_set_min_proto_version(tls->session, TLS1_2_VERSION)) &&
           SSL_set1_verify_cert_store(tls->session, trust);
}

/* A certificate has neither the zone of an IPv6 address nor the final dot of a name. */
static bool expect_host(struct pph_tls *tls, const char *host)
{
    X509_VERIFY_PARAM *checks = SSL_get0_param(tls->session);
    size_t size = strcspn(host, "%");
    struct in6_addr address;

    if (size && host[size - 1] == '.')
        size--;
    snprintf(tls->host, sizeof tls->host, "%.*s", (int)size, host);

    /* SNI is for names only, and an empty name would turn the check off. */
    if (inet_pton(AF_INET, tls->host, &address) == 1 ||
        inet_pton(AF_INET6, tls->host, &address) == 1)
        return X509_VERIFY_PARAM_set1_ip_asc(checks, tls->host);
    X509_VERIFY_PARAM_set_hostflags(checks, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return size && X509_VERIFY_PARAM_set1_host(checks, tls->host, 0) &&
           SSL_set_tlsext_host_name(tls->session, tls->host);
}

static bool fail_openssl(const char *what, struct pph_fault *fault)
{
    const char *reason = ERR_reason_error_string(ERR_peek_error());

    ERR_clear_error();
    return pph_fail(fault, LOCAL_FAULT(IO), "%s: %s", what, reason ? reason : "no reason is known");
}

struct pph_tls *pph_tls_new(X509_STORE *trust, const char *host, struct pph_fault *fault)
{
    struct pph_tls *tls = calloc(1, sizeof *tls);

    if (!tls)
        (void)pph_fail_memory(fault);
    else if ((start_session(tls, trust) && attach_buffers(tls) && expect_host(tls, host)) ||
             fail_openssl("cannot set up TLS", fault))
        return tls;
    pph_tls_free(tls);
    return NULL;
}

void pph_tls_free(struct pph_tls *tls)
{
    if (!tls)
        return;
    SSL_free(tls->session);
    BIO_meth_free(tls->method);
    pph_buf_free(&tls->incoming);
    pph_buf_free(&tls->outgoing);
    free(tls);
}

bool pph_tls_handshake(struct pph_tls *tls, struct pph_fault *fault)
{
    /* SSL_get_error would take what the application left in the queue for a failure of ours. */
    ERR_clear_error();
    int result = SSL_do_handshake(tls->session);
    bool waiting = result != 1 && SSL_get_error(tls->session, result) == SSL_ERROR_WANT_READ;
    long verdict = SSL_get_verify_result(tls->session);

    if (result != 1 && !waiting && verdict == X509_V_OK)
        return fail_openssl("the TLS handshake failed", fault);
    ERR_clear_error();
    if (waiting)
        return true;
    if (verdict != X509_V_OK)
        return pph_trust_refuse(verdict, tls->host, fault);

    /* An anonymous cipher, which the system's configuration could allow, passes unverified. */
    tls->established = SSL_get0_peer_certificate(tls->session) != NULL;
    return tls->established ||
           pph_fail(fault, LOCAL_FAULT(CERTIFICATE), "the daemon showed no certificate");
}

static bool fail_session(struct pph_tls *tls, struct pph_fault *fault)
{
    tls->established = false;
    return fail_openssl("the TLS connection to the daemon failed", fault);
}

bool pph_tls_seal(struct pph_tls *tls, const uint8_t *data, size_t size, struct pph_fault *fault)
{
    size_t written;

    ERR_clear_error();
    return SSL_write_ex(tls->session, data, size, &written) || fail_session(tls, fault);
}

bool pph_tls_unseal(struct pph_tls *tls, struct pph_buf *plain, struct pph_fault *fault)
{
    ERR_clear_error();
    while (pph_buf_size(&tls->incoming) || SSL_has_pending(tls->session)) {
        uint8_t *room = pph_buf_reserve(plain, SSL3_RT_MAX_PLAIN_LENGTH);
        size_t size;

        if (!room)
            return pph_fail_midway(fault);
        if (!SSL_read_ex(tls->session, room, SSL3_RT_MAX_PLAIN_LENGTH, &size)) {
            int error = SSL_get_error(tls->session, 0);

            tls->ended = error == SSL_ERROR_ZERO_RETURN;
            return tls->ended || error == SSL_ERROR_WANT_READ || fail_session(tls, fault);
        }
        pph_buf_commit(plain, size);
    }
    return true;
}

void pph_tls_end(struct pph_tls *tls)
{
    if (tls->established)
        SSL_shutdown(tls->session);
    ERR_clear_error();
}

bool pph_tls_is_record_type(uint8_t byte)
{
    return byte == SSL3_RT_ALERT || byte == SSL3_RT_HANDSHAKE;
}
