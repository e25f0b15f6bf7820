#include "common/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/hex.h"
#include "common/text.h"

enum {
    READ_BYTES = 16384
};

const char *pph_file_read_fd(int fd, size_t limit, struct pph_buf *out)
{
    for (;;) {
        uint8_t *room = pph_buf_reserve(out, READ_BYTES);
        if (!room)
            return strerror(ENOMEM);
        ssize_t got = read(fd, room, READ_BYTES);
        if (got == 0)
            return NULL;
        if (got < 0 && errno != EINTR)
            return strerror(errno);
        if (got > 0)
            pph_buf_commit(out, (size_t)got);
        if (pph_buf_size(out) > limit)
            return "it is too large";
    }
}

const char *pph_file_read(const char *path, size_t limit, struct pph_buf *out)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return strerror(errno);
    const char *problem = pph_file_read_fd(fd, limit, out);
    close(fd);
    return problem;
}

const char *pph_file_read_text(const char *path, size_t limit, struct pph_buf *out)
{
    struct pph_buf raw = {0};
    struct pph_text text = {0};

    const char *problem = pph_file_read(path, limit, &raw);
    if (!problem)
        problem = pph_text_decode(&text, pph_buf_data(&raw), pph_buf_size(&raw), true, out);
    pph_buf_free(&raw);
    return problem;
}

const char *pph_file_read_token(const char *path, struct pph_buf *out)
{
    struct pph_buf text = {0};
    const char *problem = pph_file_read_text(path, READ_BYTES, &text);
    const uint8_t *token = pph_buf_data(&text);
    size_t size = pph_buf_size(&text);

    pph_text_trim(&token, &size);
    if (!problem && !size)
        problem = "it is empty";
    if (!problem && (size > PPH_MAX_TOKEN_BYTES || memchr(token, '\n', size)))
        problem = "it holds more than one short line";
    if (!problem && !pph_buf_append(out, token, size))
        problem = strerror(ENOMEM);
    pph_buf_free(&text);
    return problem;
}

const char *pph_file_read_seed(const char *path, uint8_t seed[PPH_SEED_BYTES])
{
    struct pph_buf word = {0};
    const char *problem = pph_file_read_token(path, &word);

    if (!problem && (pph_buf_size(&word) != 2 * PPH_SEED_BYTES ||
                     !pph_hex_decode(seed, (const char *)pph_buf_data(&word), 2 * PPH_SEED_BYTES)))
        problem = "a seed is exactly 64 hex digits";
    pph_buf_free(&word);
    return problem;
}

bool pph_file_write_fd(int fd, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t put = write(fd, (const uint8_t *)data + done, size - done);
        if (put < 0 && errno != EINTR)
            return false;
        if (put > 0)
            done += (size_t)put;
    }
    return true;
}

char *pph_file_join(const char *folder, const char *name)
{
    char *path;
    return asprintf(&path, "%s/%s", folder, name) < 0 ? NULL : path;
}

char *pph_file_default_state(void)
{
    /* The XDG specification has relative paths ignored. */
    const char *state = getenv("XDG_STATE_HOME");
    if (state && *state == '/')
        return pph_file_join(state, "pphd");

    const char *home = getenv("HOME");
    return home && *home ? pph_file_join(home, ".local/state/pphd") : NULL;
}
