#include "client/lib/transport.h"

#include <errno.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "common/address.h"
#include "common/bytes.h"

enum {
    RECEIVE_BYTES = 65536,
    BACKLOG_RETRY_MS = 5,
};

static uint64_t now_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static uint64_t deadline_ms(const struct pph_transport *transport)
{
    return transport->timeout_ms ? now_ms() + transport->timeout_ms : UINT64_MAX;
}

/* The events that are ready; 0 at the deadline, which signals do not put off; -1 with errno set. */
static int wait_for(const struct pph_transport *transport, short events)
{
    struct pollfd watch = {.fd = transport->fd, .events = events};
    uint64_t deadline = deadline_ms(transport);

    for (;;) {
        uint64_t left = deadline - min_u64(now_ms(), deadline);
        int ready = poll(&watch, 1, (int)min_u64(left, INT_MAX));
        if (ready > 0)
            return watch.revents;
        if (ready < 0 && errno != EINTR)
            return -1;
        if (!left)
            return 0;
    }
}

/* Returns 0 or an errno. */
static int finish_connect(const struct pph_transport *transport, const struct sockaddr *address,
                          socklen_t size)
{
    uint64_t deadline = deadline_ms(transport);
    int error = connect(transport->fd, address, size) ? errno : 0;

    /* A Unix socket with a full backlog offers nothing to poll for. */
    while (error == EAGAIN && address->sa_family == AF_UNIX) {
        if (now_ms() >= deadline)
            return ETIMEDOUT;
        poll(NULL, 0, BACKLOG_RETRY_MS);
        error = connect(transport->fd, address, size) ? errno : 0;
    }
    if (error != EINPROGRESS && error != EINTR)
        return error;

    int ready = wait_for(transport, POLLOUT);
    if (ready <= 0)
        return ready ? errno : ETIMEDOUT;
    socklen_t error_size = sizeof error;
    return getsockopt(transport->fd, SOL_SOCKET, SO_ERROR, &error, &error_size) ? errno : error;
}

/* Returns 0 or an errno. */
static int connect_to(struct pph_transport *transport, const struct sockaddr *address,
                      socklen_t size)
{
    transport->fd = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (transport->fd < 0)
        return errno;

    int error = finish_connect(transport, address, size);
    if (error) {
        pph_transport_close(transport);
    } else if (address->sa_family == AF_UNIX) {
        transport->reach = PPH_REACH_UNIX;
    } else {
        transport->reach = pph_address_is_loopback(address) ? PPH_REACH_LOOPBACK : PPH_REACH_REMOTE;
        setsockopt(transport->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    }
    return error;
}

static bool explain_connect(int error, const char *address, struct pph_fault *fault)
{
    if (!error)
        return true;
    if (error == ECONNREFUSED || error == ENOENT)
        return pph_fail(fault, LOCAL_FAULT(IO),
                        "cannot connect to %s: %s; start pphd, or set PPH_SERVER to the address "
                        "that it listens on",
                        address, strerror(error));
    return pph_fail(fault, error == ETIMEDOUT ? LOCAL_FAULT(TIMEOUT) : LOCAL_FAULT(IO),
                    "cannot connect to %s: %s", address, strerror(error));
}

bool pph_transport_open(struct pph_transport *transport, const char *address,
                        struct pph_fault *fault)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    struct pph_address parsed;

    const char *problem = pph_address_parse(address, &parsed);
    if (problem)
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "bad address '%.200s': %s", address, problem);
    if (parsed.is_unix)
        return explain_connect(
            connect_to(transport, (const struct sockaddr *)&parsed.local, sizeof parsed.local),
            address, fault);

    int error = getaddrinfo(parsed.host, parsed.port, &hints, &found);
    if (error)
        return pph_fail(fault, LOCAL_FAULT(IO), "cannot find the host %s: %s", parsed.host,
                        error == EAI_SYSTEM ? strerror(errno) : gai_strerror(error));
    error = EADDRNOTAVAIL;
    for (const struct addrinfo *next = found; next && error; next = next->ai_next)
        error = connect_to(transport, next->ai_addr, next->ai_addrlen);
    freeaddrinfo(found);
    return explain_connect(error, address, fault);
}

void pph_transport_close(struct pph_transport *transport)
{
    if (transport->fd >= 0)
        close(transport->fd);
    transport->fd = -1;
    pph_buf_free(&transport->in);
}

static bool fail_errno(struct pph_fault *fault)
{
    return pph_fail(fault, LOCAL_FAULT(IO), "lost the connection to the daemon: %s",
                    strerror(errno));
}

/* The events that are ready, or 0 with `fault` set. */
static int await(const struct pph_transport *transport, short events, struct pph_fault *fault)
{
    int ready = wait_for(transport, events);

    if (ready < 0)
        return fail_errno(fault);
    if (!ready)
        pph_fault_set(fault, LOCAL_FAULT(TIMEOUT), "timed out after waiting %u ms for the daemon",
                      transport->timeout_ms);
    return ready;
}

bool pph_transport_collect(struct pph_transport *transport, struct pph_fault *fault)
{
    uint8_t *room = pph_buf_reserve(&transport->in, RECEIVE_BYTES);
    if (!room)
        return pph_fail_midway(fault);

    ssize_t got = recv(transport->fd, room, RECEIVE_BYTES, 0);
    if (got < 0)
        return errno == EAGAIN || errno == EINTR || fail_errno(fault);
    pph_buf_commit(&transport->in, (size_t)got);
    return got > 0 || pph_fail(fault, LOCAL_FAULT(IO), "the daemon closed the connection");
}

bool pph_transport_receive(struct pph_transport *transport, struct pph_fault *fault)
{
    size_t held = pph_buf_size(&transport->in);

    while (pph_transport_collect(transport, fault)) {
        if (pph_buf_size(&transport->in) > held)
            return true;
        if (!await(transport, POLLIN, fault))
            break;
    }
    return false;
}

static bool await_room(struct pph_transport *transport, uint64_t in_limit, struct pph_fault *fault)
{
    int ready = await(transport, POLLIN | POLLOUT, fault);

    if (!(ready & POLLIN))
        return ready != 0;
    if (pph_buf_size(&transport->in) > in_limit)
        return pph_fail_answer(fault, "it sends more than was asked for");
    return pph_transport_collect(transport, fault);
}

bool pph_transport_send(struct pph_transport *transport, const uint8_t *data, size_t size,
                        uint64_t in_limit, struct pph_fault *fault)
{
    for (size_t done = 0; done < size;) {
        ssize_t put = send(transport->fd, data + done, size - done, MSG_NOSIGNAL);
        if (put >= 0)
            done += (size_t)put;
        else if (errno != EAGAIN && errno != EINTR)
            return fail_errno(fault);
        else if (!await_room(transport, in_limit, fault))
            return false;
    }
    return true;
}
