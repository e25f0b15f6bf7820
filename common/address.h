/* Addresses as users write them: HOST:PORT, [V6]:PORT, either after "tls:", or unix:PATH. */
#ifndef PPH_COMMON_ADDRESS_H
#define PPH_COMMON_ADDRESS_H

#include <stdbool.h>
#include <sys/socket.h>
#include <sys/un.h>

#define PPH_DEFAULT_ADDRESS "127.0.0.1:7741"

struct pph_address {
    bool is_unix, is_tls;
    struct sockaddr_un local; /* if is_unix */
    char host[256];           /* otherwise, both ready for getaddrinfo */
    char port[6];
};

/* Returns NULL, or what is wrong with `text`. */
const char *pph_address_parse(const char *text, struct pph_address *address);

bool pph_address_is_loopback(const struct sockaddr *address);

#endif
