#include "client/cli/sums.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/reader.h"
#include "common/hex.h"

enum {
    MAX_PATH_BYTES = 65536
};

/* A name with one of these is escaped, and its line then starts with a backslash. */
static const char special[] = "\\\n\r", escapes[] = "\\nr";

static void print_escape_mark(const char *path)
{
    if (strpbrk(path, special))
        putchar('\\');
}

static void print_escaped(const char *path)
{
    for (; *path; path++) {
        const char *found = strchr(special, *path);
        if (found)
            putchar('\\');
        putchar(found ? escapes[found - special] : *path);
    }
}

static bool unescape(char *path)
{
    char *out = path;

    for (; *path; path++) {
        const char *found = *path == '\\' && path[1] ? strchr(escapes, path[1]) : NULL;
        if (*path == '\\' && !found)
            return false;
        if (found)
            *++path = special[found - escapes];
        *out++ = *path;
    }
    *out = '\0';
    return true;
}

bool sums_print(const struct session *session, const char *path, pph_bytes value)
{
    if (OPTION(session, JSON))
        return print_path_json(path, "value", hex_json(value.data, value.size));
    print_escape_mark(path);
    print_hex(value.data, value.size);
    fputs("  ", stdout);
    print_escaped(path);
    putchar('\n');
    return true;
}

struct check {
    struct session *session;
    const struct input *list;
    uint64_t line, entries, mismatches;
    bool troubled;
};

struct entry {
    const uint8_t *value; /* output_bytes of it */
    const char *path;
};

#define fail_line(check, format, ...)                                                              \
    fail("%s: line %" PRIu64 ": " format, (check)->list->label, (check)->line, __VA_ARGS__)

/* Decodes `text` in place. */
static bool parse_entry(const struct check *check, char *text, struct entry *entry)
{
    const struct session *session = check->session;
    bool escaped = *text == '\\';
    char *value = text + escaped;
    size_t digits = strspn(value, "0123456789abcdefABCDEF");
    char *path = value + digits;

    bool separated = *path == ' ' || *path == '\t';
    path += separated;
    path += *path == ' ' || *path == '*';
    if (!digits || !separated || !*path)
        return fail_line(check, "%s", "expected a value in hex, two spaces and a file's name");
    if (digits != 2 * session->output_bytes)
        return fail_line(check, "the value has %zu hex digits, but those of '%s' have %zu", digits,
                         session->name, 2 * session->output_bytes);
    if (escaped && !unescape(path))
        return fail_line(check, "%s", "a backslash in the name is not followed by \\, n or r");
    if (path_is_standard(path) && check->list->fd == STDIN_FILENO)
        return fail_line(check, "%s", "standard input cannot be both the list and a file in it");
    *entry = (struct entry){(uint8_t *)value, path};
    return pph_hex_decode((uint8_t *)value, value, digits);
}

static bool print_result(const struct session *session, const char *path, bool hashed, bool same)
{
    if (OPTION(session, JSON))
        return print_path_json(path, "ok", json_boolean(same));
    print_escape_mark(path);
    print_escaped(path);
    printf(": %s\n", same ? "OK" : hashed ? "FAILED" : "FAILED open or read");
    return true;
}

static bool check_entry(struct check *check, const struct entry *entry)
{
    struct session *session = check->session;
    pph_bytes value = {0};

    bool hashed = input_hash_path(session, entry->path, &value);
    bool same = hashed && value.size == session->output_bytes &&
                !memcmp(value.data, entry->value, value.size);
    pph_bytes_free(&value);
    check->entries++;
    check->mismatches += hashed && !same;
    return !session->lost && print_result(session, entry->path, hashed, same) && hashed;
}

static bool check_line(struct check *check, struct line line)
{
    const uint8_t *start = line.data;
    size_t size = line.size;
    struct entry entry;

    check->line++;
    pph_text_trim(&start, &size);
    if (!size || *start == '#')
        return true;
    if (memchr(start, '\0', size))
        return fail_line(check, "%s", "it holds a zero byte");

    /* Blanks at the end stay, since they may be part of the name. */
    char *text = strndup((const char *)start, line.size - (size_t)(start - line.data));
    if (!text)
        return fail_memory();
    bool ok = parse_entry(check, text, &entry) && check_entry(check, &entry);
    free(text);
    return ok;
}

/* A bad line or file does not stop it; only what leaves the rest unchecked makes it false. */
static bool check_lines(struct check *check, struct reader *reader)
{
    size_t longest = 2 * check->session->output_bytes + MAX_PATH_BYTES;
    const char *problem = NULL;
    struct line line;

    while (!problem && !reader->ended) {
        problem = reader_fill(reader);
        while (reader_take(reader, &line)) {
            if (!check_line(check, line))
                check->troubled = true;
            if (check->session->lost || !stdout_flush())
                return false;
        }
        if (!problem && pph_buf_size(&reader->text) > longest)
            problem = "it is too long to be a value and a file's name";
    }
    check->line++;
    return !problem || fail_line(check, "%s", problem);
}

enum outcome sums_check(struct session *session, const struct input *list)
{
    struct check check = {.session = session, .list = list};
    struct reader reader = {.input = list};

    bool ok = check_lines(&check, &reader) && !check.troubled;
    reader_free(&reader);
    if (ok && !check.entries)
        return trouble("%s: it lists no files to check", list->label);
    if (check.mismatches)
        complain("%s: %" PRIu64 " of %" PRIu64 " file%s did not match", list->label,
                 check.mismatches, check.entries, plural(check.entries));
    return ok && check.mismatches ? OUTCOME_DIFFERENT : outcome_of(ok);
}
