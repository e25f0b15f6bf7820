#include "proto/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"

static void sanitize(char *text)
{
    bool utf8 = pph_text_is_utf8((const uint8_t *)text, strlen(text));

    for (; *text; text++) {
        uint8_t c = (uint8_t)*text;
        if (c < ' ' || c == 0x7f || (c >= 0x80 && !utf8))
            *text = '?';
    }
}

void pph_fault_set(struct pph_fault *fault, Pph__V1__ErrorCode code, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    vsnprintf(fault->text, sizeof fault->text, format, args);
    va_end(args);
    sanitize(fault->text);
    fault->code = code;
}

void pph_fault_prefix(struct pph_fault *fault, const char *format, ...)
{
    struct pph_fault cause = *fault;
    char context[sizeof fault->text / 2];
    va_list args;

    va_start(args, format);
    vsnprintf(context, sizeof context, format, args);
    va_end(args);
    pph_fault_set(fault, cause.code, "%s: %s", context, cause.text);
}
