/*
 * Just enough HTTP for metrics and a health check: one GET to a connection. libevent's own server
 * cannot bound its connections, or the time that one takes, and these need no token.
 */
#ifndef PPHD_SERVER_HTTP_H
#define PPHD_SERVER_HTTP_H

#include <event2/event.h>
#include <stdio.h>

/* Writes the body for `path`, and returns the status: 200, 404 or 503. */
typedef int http_page(void *context, const char *path, FILE *body);

/* NULL without memory. */
struct http *http_new(struct event_base *base, http_page *page, void *context);
void http_free(struct http *http);

/* Takes a non-blocking socket. If all places are taken, the oldest client loses its own. */
void http_adopt(struct http *http, int fd);

#endif
