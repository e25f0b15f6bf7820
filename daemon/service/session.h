/*
 * One client's conversation: frames in, frames out, in order. It knows no socket, and is used
 * from one thread. docs/protocol.md gives the rules that it enforces.
 */
#ifndef PPHD_SERVICE_SESSION_H
#define PPHD_SERVICE_SESSION_H

#include "daemon/service/service.h"

enum session_state {
    SESSION_IDLE,      /* between calls */
    SESSION_RECEIVING, /* in a call that has more frames to come */
    SESSION_BUSY,      /* it takes no frame until one of its jobs is done */
    SESSION_BROKEN     /* an answer was lost for want of memory: close the connection */
};

/* NULL without memory. */
struct session *session_new(const struct service *service, struct host *host);
void session_free(struct session *session);

enum session_state session_state(const struct session *session);

/* The longest frame that it takes next. */
size_t session_frame_limit(const struct session *session);

/* Takes a frame's body, which must stay in place for as long as the session is busy. */
void session_input(struct session *session, const uint8_t *frame, size_t size);

/* Answers a frame that is over the limit. Nothing can follow it. */
void session_refuse_frame(struct session *session, size_t size);

/* Lets go of what it keeps from one call to the next. Call it before waiting for the client. */
void session_rest(struct session *session);

#endif
