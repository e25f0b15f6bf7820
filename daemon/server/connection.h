/* One client's socket: it moves bytes between that and a session, and bounds what is buffered. */
#ifndef PPHD_SERVER_CONNECTION_H
#define PPHD_SERVER_CONNECTION_H

#include "daemon/server/loop.h"

/* From any thread. Takes `fd`, which is non-blocking, and closes it if it cannot be served. */
void connection_adopt(struct loop *loop, int fd, bool trusted);

/* For a worker that has run a connection's job: sends that back to its loop. */
void connection_job_ran(struct job *job);

/* The rest are for the loop's own thread. */
void connection_conclude(struct job *job);

/* Has each connection look again at whether it should go on. */
void connections_review(struct loop *loop);

/* Closes every connection, whatever it is doing. */
void connections_abort(struct loop *loop);

#endif
