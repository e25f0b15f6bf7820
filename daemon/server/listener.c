#include "daemon/server/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/address.h"
#include "daemon/log.h"

enum {
    ACCEPTS_PER_TURN = 64
};

static const struct timeval retry_time = {.tv_usec = 100000};

struct listener {
    struct listeners *all;
    struct listener *next;
    int fd;
    struct sockaddr_storage address;
    bool owns_path;
    bool starved; /* logged once, until a connection is accepted again */
    struct event *ready, *retry;
};

static bool enable(int fd, int level, int option)
{
    int on = 1;
    return !setsockopt(fd, level, option, &on, sizeof on);
}

static const char *path_of(const struct listener *listener)
{
    return ((const struct sockaddr_un *)&listener->address)->sun_path;
}

/* The socket stays readable while descriptors are short, so waiting on it would spin. */
static void pause_accepting(struct listener *listener)
{
    if (!listener->starved)
        log_warning("cannot accept connections for now: %s", strerror(errno));
    listener->starved = true;
    if (!evtimer_add(listener->retry, &retry_time))
        event_del(listener->ready);
}

static void on_retry(evutil_socket_t fd, short events, void *context)
{
    struct listener *listener = context;

    (void)fd;
    (void)events;
    if (event_add(listener->ready, NULL))
        pause_accepting(listener);
}

static void on_ready(evutil_socket_t fd, short events, void *context)
{
    struct listener *listener = context;
    bool is_unix = listener->address.ss_family == AF_UNIX;

    (void)events;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        int client = accept4(fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (client < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
                pause_accepting(listener);
            else if (errno == EAGAIN)
                listener->starved = false;
            return;
        }
        if (!is_unix) {
            enable(client, IPPROTO_TCP, TCP_NODELAY);
            enable(client, SOL_SOCKET, SO_KEEPALIVE);
        }
        listener->all->accepted(listener->all->context, client, is_unix);
    }
}

static void announce(const struct listener *listener, socklen_t size)
{
    char host[NI_MAXHOST] = "?", port[NI_MAXSERV] = "?";
    bool v6 = listener->address.ss_family == AF_INET6;

    if (listener->address.ss_family == AF_UNIX) {
        log_info("listening on unix:%s", path_of(listener));
        return;
    }
    getnameinfo((const struct sockaddr *)&listener->address, size, host, sizeof host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    log_info("listening on %s%s%s:%s", v6 ? "[" : "", host, v6 ? "]" : "", port);
}

/* A socket that a killed daemon left behind: there is one, and nothing answers on it. */
static bool is_stale(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) || !S_ISSOCK(status.st_mode))
        return false;

    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return false;
    bool stale =
        connect(probe, (const struct sockaddr *)address, sizeof *address) && errno == ECONNREFUSED;
    close(probe);
    return stale;
}

static bool bind_socket(struct listener *listener, const struct sockaddr *address, socklen_t size)
{
    if (address->sa_family != AF_UNIX)
        return enable(listener->fd, SOL_SOCKET, SO_REUSEADDR) &&
               (address->sa_family != AF_INET6 ||
                enable(listener->fd, IPPROTO_IPV6, IPV6_V6ONLY)) &&
               !bind(listener->fd, address, size);

    if (is_stale((const struct sockaddr_un *)address))
        unlink(path_of(listener));
    listener->owns_path = !bind(listener->fd, address, size);
    /* Nobody can connect before listen, so the mode is in time. */
    return listener->owns_path && !chmod(path_of(listener), listener->all->socket_mode);
}

static void close_first(struct listeners *listeners)
{
    struct listener *listener = listeners->first;

    listeners->first = listener->next;
    if (listener->ready)
        event_free(listener->ready);
    if (listener->retry)
        event_free(listener->retry);
    if (listener->owns_path)
        unlink(path_of(listener));
    if (listener->fd >= 0)
        close(listener->fd);
    free(listener);
}

static bool start_accepting(struct listener *listener)
{
    struct event_base *base = listener->all->base;

    listener->ready = event_new(base, listener->fd, EV_READ | EV_PERSIST, on_ready, listener);
    listener->retry = evtimer_new(base, on_retry, listener);
    return listener->ready && listener->retry && !event_add(listener->ready, NULL);
}

/* Returns 0, or an errno. */
static int add_socket(struct listeners *listeners, const struct sockaddr *address, socklen_t size)
{
    struct listener *listener = calloc(1, sizeof *listener);
    if (!listener)
        return ENOMEM;
    listener->all = listeners;
    listener->next = listeners->first;
    listeners->first = listener;
    memcpy(&listener->address, address, size);

    listener->fd = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener->fd >= 0 && bind_socket(listener, address, size) &&
        !listen(listener->fd, SOMAXCONN) &&
        !getsockname(listener->fd, (struct sockaddr *)&listener->address, &size) &&
        start_accepting(listener)) {
        announce(listener, size);
        return 0;
    }
    int error = errno;
    close_first(listeners);
    return error;
}

static bool is_repeat(const struct addrinfo *first, const struct addrinfo *entry)
{
    for (; first != entry; first = first->ai_next)
        if (first->ai_addrlen == entry->ai_addrlen &&
            !memcmp(first->ai_addr, entry->ai_addr, entry->ai_addrlen))
            return true;
    return false;
}

/* Returns NULL, or what went wrong. */
static const char *add_host(struct listeners *listeners, const struct pph_address *address)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    const struct listener *before = listeners->first;
    int error = getaddrinfo(address->host, address->port, &hints, &found), absent = 0;

    if (error)
        return gai_strerror(error);
    for (const struct addrinfo *entry = found; entry && !error; entry = entry->ai_next) {
        if (!is_repeat(found, entry))
            error = add_socket(listeners, entry->ai_addr, entry->ai_addrlen);
        /* "localhost" names ::1 even on a machine without IPv6. */
        if (error == EAFNOSUPPORT || error == EADDRNOTAVAIL) {
            absent = error;
            error = 0;
        }
    }
    freeaddrinfo(found);
    if (!error && listeners->first == before)
        error = absent;
    return error ? strerror(error) : NULL;
}

bool listeners_add(struct listeners *listeners, const char *address, struct pph_fault *fault)
{
    struct pph_address parsed;
    const char *problem = pph_address_parse(address, &parsed);

    if (!problem && parsed.is_unix) {
        int error = add_socket(listeners, (struct sockaddr *)&parsed.local, sizeof parsed.local);
        problem = error ? strerror(error) : NULL;
    } else if (!problem) {
        problem = add_host(listeners, &parsed);
    }
    return !problem ||
           pph_fail(fault, FAULT(BAD_ARGUMENT), "cannot listen on %s: %s", address, problem);
}

void listeners_close(struct listeners *listeners)
{
    while (listeners->first)
        close_first(listeners);
}
