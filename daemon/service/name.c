#include "daemon/service/name.h"

#include <string.h>

bool name_check(const char *name, struct pph_fault *fault)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                  "0123456789_.-";
    size_t size = name ? strlen(name) : 0;

    if (size && size <= MAX_NAME_BYTES && strspn(name, allowed) == size && *name != '.' &&
        *name != '-')
        return true;
    return pph_fail(fault, FAULT(BAD_ARGUMENT),
                    "'%.80s' is not a valid name: use 1 to %d letters, digits, '_', '.' and '-', "
                    "not starting with '.' or '-'",
                    name ? name : "", MAX_NAME_BYTES);
}
