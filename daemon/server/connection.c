/*
 * This uses plain events and its own reads, because a bufferevent reads 4 KiB at a time and
 * does not bound its output.
 */
#include "daemon/server/connection.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/bytes.h"
#include "daemon/server/pool.h"
#include "daemon/service/session.h"
#include "proto/frame.h"

enum {
    READ_BYTES = 16384,
    FRAMES_PER_TURN = 128,
    OUTPUT_BACKLOG = 256 << 10 /* past this, no request is taken until the client reads */
};

static const struct timeval linger_time = {.tv_sec = 2};

enum phase {
    SERVING,
    FINISHING, /* no more requests are taken; the answers are being sent */
    LINGERING, /* input is thrown away, since closing over it would reset the last answer */
    CLOSED     /* only its jobs keep it */
};

struct connection {
    struct host host;
    struct loop *loop;
    LIST_ENTRY(connection) link;
    struct job arrival;
    int fd;
    enum phase phase;
    bool input_ended;
    struct event *event, *timer;
    short watched;
    struct session *session;
    struct pph_buf in;
    size_t lent; /* bytes at the front of `in` that the session was given */
    unsigned jobs;
};

static void on_ready(evutil_socket_t fd, short events, void *context);

static bool would_block(void)
{
    return errno == EAGAIN || errno == EINTR;
}

/* The connection may be gone when this returns. */
static void close_connection(struct connection *connection)
{
    struct loop *loop = connection->loop;

    if (connection->phase != CLOSED) {
        connection->phase = CLOSED;
        if (connection->event)
            event_free(connection->event);
        if (connection->timer)
            event_free(connection->timer);
        close(connection->fd);
    }
    if (connection->jobs)
        return;
    session_free(connection->session);
    pph_buf_free(&connection->in);
    pph_buf_free(&connection->host.out);
    LIST_REMOVE(connection, link);
    free(connection);
    loop_check_end(loop);
}

static bool watch(struct connection *connection, short events)
{
    if (events == connection->watched)
        return true;
    connection->watched = events;
    event_del(connection->event);
    event_assign(connection->event, connection->loop->base, connection->fd,
                 (short)(events | EV_PERSIST), on_ready, connection);
    return !events || !event_add(connection->event, NULL);
}

/* Reading no further than the next frame's length leaves almost nothing to move afterwards. */
static bool receive(struct connection *connection)
{
    size_t limit = session_frame_limit(connection->session);
    struct pph_frame frame;

    pph_frame_peek(&connection->in, limit, &frame);
    size_t size = max_zu(frame.missing + PPH_FRAME_HEADER_BYTES, min_zu(limit, READ_BYTES));
    uint8_t *room = pph_buf_reserve(&connection->in, size);
    if (!room)
        return false;

    ssize_t got = recv(connection->fd, room, size, 0);
    if (got < 0)
        return would_block();
    connection->input_ended = got == 0;
    pph_buf_commit(&connection->in, (size_t)got);
    return true;
}

static bool transmit(struct connection *connection)
{
    struct pph_buf *out = &connection->host.out;
    if (!pph_buf_size(out))
        return true;

    ssize_t put = send(connection->fd, pph_buf_data(out), pph_buf_size(out), MSG_NOSIGNAL);
    if (put < 0)
        return would_block();
    pph_buf_consume(out, (size_t)put);
    return true;
}

/* Gives the session whole frames, and returns the event that would let it go on. */
static short serve(struct connection *connection)
{
    struct session *session = connection->session;

    for (unsigned taken = 0; connection->phase == SERVING; taken++) {
        enum session_state state = session_state(session);
        struct pph_frame frame;

        if (state == SESSION_BUSY)
            return 0;
        if (state == SESSION_BROKEN)
            break;
        pph_buf_consume(&connection->in, connection->lent);
        connection->lent = 0;
        /* A socket is nearly always writable, so this is also how a busy client yields. */
        if (pph_buf_size(&connection->host.out) > OUTPUT_BACKLOG || taken == FRAMES_PER_TURN)
            return EV_WRITE;

        enum pph_frame_state found =
            pph_frame_peek(&connection->in, session_frame_limit(session), &frame);
        if (found == PPH_FRAME_TOO_LONG)
            session_refuse_frame(session, frame.size);
        if (found == PPH_FRAME_PARTIAL && !connection->input_ended)
            return EV_READ;
        if (found != PPH_FRAME_WHOLE)
            break;
        connection->lent = PPH_FRAME_HEADER_BYTES + frame.size;
        session_input(session, frame.body, frame.size);
    }
    connection->phase = FINISHING;
    return 0;
}

static bool is_between_calls(const struct connection *connection)
{
    return session_state(connection->session) == SESSION_IDLE && !pph_buf_size(&connection->in);
}

static bool has_unread_input(const struct connection *connection)
{
    uint8_t byte;
    return recv(connection->fd, &byte, 1, MSG_PEEK) > 0;
}

static void on_timeout(evutil_socket_t fd, short events, void *context)
{
    (void)fd;
    (void)events;
    close_connection(context);
}

/* False if there is nothing to wait for. */
static bool linger(struct connection *connection)
{
    connection->phase = LINGERING;
    return !connection->input_ended && !shutdown(connection->fd, SHUT_WR) &&
           !evtimer_add(connection->timer, &linger_time) && watch(connection, EV_READ);
}

/* Does all that can be done now. False if the connection is to be closed. */
static bool proceed(struct connection *connection)
{
    short wanted = serve(connection);

    if (!transmit(connection))
        return false;
    if (pph_buf_size(&connection->host.out))
        wanted |= EV_WRITE;
    else if (connection->phase == FINISHING)
        return linger(connection);

    session_rest(connection->session);
    if (wanted == EV_READ && is_between_calls(connection)) {
        pph_buf_free(&connection->in);
        pph_buf_free(&connection->host.out);
        if (connection->loop->stopping && !has_unread_input(connection))
            return false;
    }
    return watch(connection, wanted);
}

static bool discard_input(struct connection *connection)
{
    uint8_t sink[READ_BYTES];
    ssize_t got = recv(connection->fd, sink, sizeof sink, 0);

    return got > 0 || (got < 0 && would_block());
}

static void on_ready(evutil_socket_t fd, short events, void *context)
{
    struct connection *connection = context;
    bool alive;

    (void)fd;
    if (connection->phase == LINGERING)
        alive = discard_input(connection);
    else
        alive = (!(events & EV_READ) || receive(connection)) && proceed(connection);
    if (!alive)
        close_connection(connection);
}

/* The connection may be gone when this returns. */
static void review(struct connection *connection)
{
    if (connection->phase == CLOSED || (connection->phase != LINGERING && !proceed(connection)))
        close_connection(connection);
}

static void submit(struct host *host, struct job *job)
{
    struct connection *connection = container_of(host, struct connection, host);

    connection->jobs++;
    job->host = host;
    pool_submit(connection->loop->pool, job);
}

void connection_job_ran(struct job *job)
{
    loop_post(container_of(job->host, struct connection, host)->loop, job);
}

void connection_conclude(struct job *job)
{
    struct connection *connection = container_of(job->host, struct connection, host);

    connection->jobs--;
    if (connection->phase != CLOSED)
        job->done(job);
    review(connection);
}

static void arrive(struct job *job)
{
    struct connection *connection = container_of(job, struct connection, arrival);
    struct loop *loop = connection->loop;

    LIST_INSERT_HEAD(&loop->connections, connection, link);
    connection->session = session_new(loop->service, &connection->host);
    connection->event = event_new(loop->base, connection->fd, 0, on_ready, connection);
    connection->timer = evtimer_new(loop->base, on_timeout, connection);
    if (!connection->session || !connection->event || !connection->timer ||
        !watch(connection, EV_READ))
        close_connection(connection);
}

void connection_adopt(struct loop *loop, int fd, bool trusted)
{
    struct connection *connection = malloc(sizeof *connection);
    if (!connection) {
        close(fd);
        return;
    }
    *connection = (struct connection){.host = {.submit = submit, .trusted = trusted},
                                      .loop = loop,
                                      .arrival = {.run = arrive},
                                      .fd = fd};
    loop_post(loop, &connection->arrival);
}

static void for_each(struct loop *loop, void (*visit)(struct connection *connection))
{
    for (struct connection *next = LIST_FIRST(&loop->connections); next;) {
        struct connection *connection = next;
        next = LIST_NEXT(connection, link);
        visit(connection);
    }
}

void connections_review(struct loop *loop)
{
    for_each(loop, review);
}

void connections_abort(struct loop *loop)
{
    for_each(loop, close_connection);
}
