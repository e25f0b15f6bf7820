#include "daemon/server/http.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/server/transport.h"

enum {
    PLACES = 16,
    REQUEST_BYTES = 4096
};

static const struct timeval patience = {.tv_sec = 5};

struct client {
    struct http *http;
    struct transport transport;
    struct event *event, *deadline; /* NULL in a free place */
    char request[REQUEST_BYTES];
    char *answer; /* NULL until the request is whole */
    size_t received, size, sent;
};

struct http {
    struct event_base *base;
    http_page *page;
    void *context;
    size_t next;
    struct client clients[PLACES];
};

static void drop(struct client *client)
{
    if (!client->http)
        return;
    if (client->event)
        event_free(client->event);
    if (client->deadline)
        event_free(client->deadline);
    transport_close(&client->transport);
    free(client->answer);
    memset(client, 0, sizeof *client);
}

static const char *reason(int status)
{
    switch (status) {
    case 200:
        return "OK";
    case 404:
        return "Not Found";
    case 405:
        return "Method Not Allowed";
    case 431:
        return "Request Header Fields Too Large";
    default:
        return "Service Unavailable";
    }
}

static bool compose(struct client *client, bool whole)
{
    bool head = !strncmp(client->request, "HEAD /", 6), get = !strncmp(client->request, "GET /", 5);
    char *body = NULL;
    size_t size = 0;
    int status = whole ? 405 : 431;

    FILE *out = open_memstream(&body, &size);
    if (!out)
        return false;
    if (whole && (get || head)) {
        char *path = strchr(client->request, '/');
        path[strcspn(path, " ?\r\n")] = '\0';
        status = client->http->page(client->http->context, path, out);
    }
    bool ok = !ferror(out);
    int length = -1;
    if (!fclose(out) && ok && body)
        length =
            asprintf(&client->answer,
                     "HTTP/1.1 %d %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8"
                     "\r\nContent-Length: %zu\r\nAllow: GET, HEAD\r\nConnection: close\r\n\r\n%s",
                     status, reason(status), size, head ? "" : body);
    free(body);
    if (length < 0)
        client->answer = NULL;
    client->size = (size_t)length;
    return length >= 0;
}

static bool read_request(struct client *client)
{
    size_t room = sizeof client->request - 1 - client->received, got;

    if (!transport_read(&client->transport, (uint8_t *)client->request + client->received, room,
                        &got))
        return false;
    client->received += got;

    bool whole = strstr(client->request, "\n\r\n") || strstr(client->request, "\n\n");
    return whole || got == room ? compose(client, whole) : !client->transport.ended;
}

static void on_ready(evutil_socket_t fd, short events, void *context);

static bool wait_for(struct client *client, short event)
{
    event_assign(client->event, client->http->base, client->transport.fd, event, on_ready, client);
    return !event_add(client->event, NULL);
}

/* False once the client is done with. */
static bool proceed(struct client *client)
{
    size_t put;

    if (!client->answer && !read_request(client))
        return false;
    if (!client->answer)
        return wait_for(client, EV_READ);
    if (client->sent == client->size)
        return transport_discard(&client->transport) && wait_for(client, EV_READ);

    if (!transport_write(&client->transport, (uint8_t *)client->answer + client->sent,
                         client->size - client->sent, &put))
        return false;
    client->sent += put;
    if (client->sent < client->size)
        return wait_for(client, EV_WRITE);
    return transport_finish(&client->transport) && wait_for(client, EV_READ);
}

static void on_ready(evutil_socket_t fd, short events, void *context)
{
    (void)fd;
    if ((events & EV_TIMEOUT) || !proceed(context))
        drop(context);
}

void http_adopt(struct http *http, int fd)
{
    struct client *client = &http->clients[http->next];

    http->next = (http->next + 1) % PLACES;
    drop(client);
    client->http = http;
    client->transport.fd = fd;
    client->event = event_new(http->base, fd, EV_READ, on_ready, client);
    client->deadline = evtimer_new(http->base, on_ready, client);
    if (!client->event || !client->deadline || evtimer_add(client->deadline, &patience) ||
        !proceed(client))
        drop(client);
}

struct http *http_new(struct event_base *base, http_page *page, void *context)
{
    struct http *http = calloc(1, sizeof *http);

    if (http) {
        http->base = base;
        http->page = page;
        http->context = context;
    }
    return http;
}

void http_free(struct http *http)
{
    for (size_t i = 0; http && i < PLACES; i++)
        drop(&http->clients[i]);
    free(http);
}
