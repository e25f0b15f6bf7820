#include "client/cli/report.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/bytes.h"
#include "common/hex.h"
#include "common/text.h"

void complain(const char *format, ...)
{
    va_list args;
    char *text;

    va_start(args, format);
    if (vasprintf(&text, format, args) < 0)
        text = NULL;
    va_end(args);
    for (char *c = text; c && *c; c++)
        if ((uint8_t)*c < ' ' || *c == 0x7f)
            *c = '?';
    /* Where both streams go to one place, the line then stands after the results before it. */
    fflush(stdout);
    fprintf(stderr, "pph: %s\n", text ? text : "out of memory");
    free(text);
}

bool stdout_is_sound(void)
{
    static bool said;

    if (!ferror(stdout))
        return true;
    if (!said)
        complain("cannot write to standard output: %s", strerror(errno));
    said = true;
    return false;
}

bool stdout_flush(void)
{
    fflush(stdout);
    return stdout_is_sound();
}

void print_hex(const uint8_t *data, size_t size)
{
    char digits[4096];

    for (size_t done = 0; done < size; done += sizeof digits / 2) {
        size_t part = min_zu(size - done, sizeof digits / 2);
        pph_hex_encode(digits, data + done, part);
        fwrite(digits, 2, part, stdout);
    }
}

void print_wrapped(const char *text, size_t column)
{
    for (size_t used = column; *text; text += strspn(text, " ")) {
        size_t size = strcspn(text, " ");

        if (used > column && used + 1 + size > LINE_WIDTH) {
            printf("\n%*s", (int)column, "");
            used = column;
        } else if (used > column) {
            putchar(' ');
            used++;
        }
        fwrite(text, 1, size, stdout);
        text += size;
        used += size;
    }
    putchar('\n');
}

bool print_json(json_t *object)
{
    char *text = json_dumps(object, JSON_REAL_PRECISION(REAL_DIGITS));

    json_decref(object);
    if (!text)
        return fail_memory();
    puts(text);
    free(text);
    return true;
}

bool print_path_json(const char *path, const char *key, json_t *value)
{
    size_t size = strlen(path);

    if (pph_text_is_utf8((const uint8_t *)path, size))
        return print_json(json_pack("{ssso}", "path", path, key, value));
    return print_json(json_pack("{soso}", "path_hex", hex_json(path, size), key, value));
}

json_t *hex_json(const void *data, size_t size)
{
    char *digits = malloc(2 * size + 1);
    if (!digits)
        return NULL;
    pph_hex_encode(digits, data, size);
    json_t *value = json_stringn_nocheck(digits, 2 * size);
    free(digits);
    return value;
}

json_t *parse_json(const char *text)
{
    json_t *value = json_loads(text, 0, NULL);
    if (!value)
        (void)fail_memory();
    return value;
}

const char *text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
