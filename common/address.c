#include "common/address.h"

#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>

static const char forms[] = "expected HOST:PORT, [V6]:PORT, tls:HOST:PORT or unix:PATH";

static const char *parse_unix(const char *path, struct pph_address *address)
{
    size_t size = strlen(path);

    if (!size)
        return "the path is missing";
    if (size >= sizeof address->local.sun_path)
        return "the path is too long for a Unix socket";
    address->is_unix = true;
    address->local.sun_family = AF_UNIX;
    memcpy(address->local.sun_path, path, size);
    return NULL;
}

const char *pph_address_parse(const char *text, struct pph_address *address)
{
    memset(address, 0, sizeof *address);
    if (!strncmp(text, "unix:", 5))
        return parse_unix(text + 5, address);
    address->is_tls = !strncmp(text, "tls:", 4);
    if (address->is_tls)
        text += 4;

    const char *colon = strrchr(text, ':');
    if (!colon)
        return forms;
    size_t host_size = (size_t)(colon - text), port_size = strlen(colon + 1);
    if (host_size >= 2 && text[0] == '[' && colon[-1] == ']') {
        text++;
        host_size -= 2;
    } else if (memchr(text, ':', host_size)) {
        return forms;
    }
    if (!host_size || host_size >= sizeof address->host)
        return forms;
    if (!port_size || port_size >= sizeof address->port ||
        strspn(colon + 1, "0123456789") != port_size || strtol(colon + 1, NULL, 10) > 65535)
        return "the port is not a number up to 65535";
    memcpy(address->host, text, host_size);
    memcpy(address->port, colon + 1, port_size);
    return NULL;
}

bool pph_address_is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == 127;
    if (address->sa_family != AF_INET6)
        return false;

    const struct in6_addr *v6 = &((const struct sockaddr_in6 *)address)->sin6_addr;
    return IN6_IS_ADDR_LOOPBACK(v6) || (IN6_IS_ADDR_V4MAPPED(v6) && v6->s6_addr[12] == 127);
}
