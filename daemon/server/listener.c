#include "daemon/server/listener.h"

#include <errno.h>
#include <fcntl.h>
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
    enum door door;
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
    listener->all->accepted(listener->all->context, -1, listener->door, false);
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
        listener->all->accepted(listener->all->context, client, listener->door, is_unix);
    }
}

static void announce(const struct listener *listener, socklen_t size)
{
    static const char *const starts[] = {[DOOR_PLAIN] = "listening on ",
                                         [DOOR_TLS] = "listening on tls:",
                                         [DOOR_METRICS] = "metrics on "};
    char host[NI_MAXHOST] = "?", port[NI_MAXSERV] = "?";
    bool v6 = listener->address.ss_family == AF_INET6;

    if (listener->address.ss_family == AF_UNIX) {
        log_info("%sunix:%s", starts[listener->door], path_of(listener));
        return;
    }
    getnameinfo((const struct sockaddr *)&listener->address, size, host, sizeof host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    log_info("%s%s%s%s:%s", starts[listener->door], v6 ? "[" : "", host, v6 ? "]" : "", port);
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

/* Returns NULL, or why that door may not be at that address. */
static const char *objection(const struct listeners *listeners, const struct sockaddr *address,
                             enum door door)
{
    if (door == DOOR_TLS)
        return listeners->has_certificate ? NULL : "the configuration has no \"tls\" certificate";

    if (address->sa_family == AF_UNIX)
        return door == DOOR_METRICS || *((const struct sockaddr_un *)address)->sun_path
                   ? NULL
                   : "an abstract Unix socket has no file mode to guard it";
    if (listeners->allow_plaintext || pph_address_is_loopback(address))
        return NULL;
    return door == DOOR_METRICS
               ? "it is beyond loopback, which needs \"allow_plaintext\": true"
               : "it is beyond loopback: use tls:HOST:PORT, or set \"allow_plaintext\": true";
}

static struct listener *push(struct listeners *listeners, enum door door)
{
    struct listener *listener = malloc(sizeof *listener);

    if (listener) {
        *listener = (struct listener){.all = listeners, .next = listeners->first, .door = door};
        listeners->first = listener;
        listeners->has_tls |= door == DOOR_TLS;
    }
    return listener;
}

static bool start_accepting(struct listener *listener)
{
    struct event_base *base = listener->all->base;
    socklen_t size = sizeof listener->address;

    listener->ready = event_new(base, listener->fd, EV_READ | EV_PERSIST, on_ready, listener);
    listener->retry = evtimer_new(base, on_retry, listener);
    if (!listener->ready || !listener->retry || event_add(listener->ready, NULL) ||
        getsockname(listener->fd, (struct sockaddr *)&listener->address, &size))
        return false;
    announce(listener, size);
    return true;
}

/* Returns 0, or an errno. */
static int add_socket(struct listeners *listeners, const struct sockaddr *address, socklen_t size,
                      enum door door)
{
    if (!listeners->base)
        return 0;

    struct listener *listener = push(listeners, door);
    if (!listener)
        return ENOMEM;
    memcpy(&listener->address, address, size);
    listener->fd = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener->fd >= 0 && bind_socket(listener, address, size) &&
        !listen(listener->fd, SOMAXCONN) && start_accepting(listener))
        return 0;
    int error = errno;
    close_first(listeners);
    return error;
}

/* Returns NULL, or what went wrong. */
static const char *adopt(struct listener *listener)
{
    struct sockaddr *address = (struct sockaddr *)&listener->address;
    socklen_t size = sizeof listener->address, int_size = sizeof(int);
    int listening = 0, type = 0;

    if (getsockname(listener->fd, address, &size) ||
        getsockopt(listener->fd, SOL_SOCKET, SO_ACCEPTCONN, &listening, &int_size) ||
        getsockopt(listener->fd, SOL_SOCKET, SO_TYPE, &type, &int_size))
        return strerror(errno);
    if (!listening || type != SOCK_STREAM)
        return "it is not a listening stream socket; use ListenStream, without Accept=yes";

    const char *problem = objection(listener->all, address, listener->door);
    if (!problem && (fcntl(listener->fd, F_SETFL, O_NONBLOCK) || !start_accepting(listener)))
        problem = strerror(errno);
    return problem;
}

bool listeners_adopt(struct listeners *listeners, int fd, enum door door, struct pph_fault *fault)
{
    struct listener *listener = push(listeners, door);
    if (!listener)
        return pph_fail_memory(fault);

    listener->fd = fd;
    const char *problem = adopt(listener);
    return !problem || pph_fail(fault, FAULT(BAD_ARGUMENT),
                                "cannot use the socket passed as descriptor %d: %s", fd, problem);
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
static const char *add_host(struct listeners *listeners, const struct pph_address *address,
                            enum door door)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    const struct listener *before = listeners->first;
    const char *problem = NULL;
    int error = getaddrinfo(address->host, address->port, &hints, &found), absent = 0;

    if (error)
        return gai_strerror(error);
    for (const struct addrinfo *entry = found; entry && !problem; entry = entry->ai_next) {
        problem = objection(listeners, entry->ai_addr, door);
        if (problem || is_repeat(found, entry))
            continue;
        error = add_socket(listeners, entry->ai_addr, entry->ai_addrlen, door);
        /* "localhost" names ::1 even on a machine without IPv6. */
        if (error == EAFNOSUPPORT || error == EADDRNOTAVAIL)
            absent = error;
        else if (error)
            problem = strerror(error);
    }
    freeaddrinfo(found);
    return !problem && absent && listeners->first == before ? strerror(absent) : problem;
}

bool listeners_add(struct listeners *listeners, const char *address, bool for_metrics,
                   struct pph_fault *fault)
{
    struct pph_address parsed;
    const char *problem = pph_address_parse(address, &parsed);
    enum door door = for_metrics ? DOOR_METRICS : parsed.is_tls ? DOOR_TLS : DOOR_PLAIN;

    if (!problem && for_metrics && parsed.is_tls) {
        problem = "metrics are served without TLS";
    } else if (!problem && parsed.is_unix) {
        int error =
            add_socket(listeners, (struct sockaddr *)&parsed.local, sizeof parsed.local, door);
        problem = error ? strerror(error) : NULL;
    } else if (!problem) {
        problem = add_host(listeners, &parsed, door);
    }
    return !problem ||
           pph_fail(fault, FAULT(BAD_ARGUMENT), "cannot listen on %s: %s", address, problem);
}

void listeners_close(struct listeners *listeners)
{
    while (listeners->first)
        close_first(listeners);
}
