/*
 * One client's conversation: frames in, frames out, in order. It knows no socket, and is used
 * from one thread. docs/protocol.md gives the rules that it enforces.
 */
#ifndef PPHD_SERVICE_SESSION_H
#define PPHD_SERVICE_SESSION_H

#include "daemon/service/service.h"
#include "proto/fault.h"

enum session_state {
    SESSION_IDLE,      /* between calls */
    SESSION_RECEIVING, /* in a call that has more frames to come */
    SESSION_SENDING,   /* in an answer that has more chunks: call session_continue */
    SESSION_BUSY,      /* it takes no frame until one of its jobs is done */
    SESSION_BROKEN     /* a frame or answer was lost for want of memory: close the connection */
};

/* NULL without memory. */
struct session *session_new(struct service *service, struct host *host);
void session_free(struct session *session);

enum session_state session_state(const struct session *session);

/* Whether a hello has succeeded, with a token that still holds. */
bool session_is_admitted(const struct session *session);

/* The longest frame that it takes next. */
size_t session_frame_limit(const struct session *session);

/* The bytes that it is charged for. Not while it is busy. */
uint64_t session_held(const struct session *session);

bool session_has_stream(const struct session *session);

/* Takes a frame's body, which must stay in place for as long as the session is busy. */
void session_input(struct session *session, const uint8_t *frame, size_t size);

/* Starts on the next chunk of an answer. */
void session_continue(struct session *session);

/* Lets go of what it keeps from one call to the next. Call it before waiting for the client. */
void session_rest(struct session *session);

/* Writes the error with which a connection is ended. False without memory. */
bool session_dismiss(struct host *host, const struct pph_fault *fault);

#endif
