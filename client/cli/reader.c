#include "client/cli/reader.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    READ_BYTES = 128 << 10
};

static bool await_input(const struct reader *reader, int timeout_ms)
{
    return poll(&(struct pollfd){.fd = reader->input->fd, .events = POLLIN}, 1, timeout_ms) > 0;
}

const char *reader_fill(struct reader *reader)
{
    uint8_t raw[READ_BYTES];
    ssize_t got;

    while ((got = read(reader->input->fd, raw, sizeof raw)) < 0) {
        if (errno == EAGAIN)
            await_input(reader, -1);
        else if (errno != EINTR)
            return strerror(errno);
    }
    reader->cr_ends_lines = !got && reader->decoder.pending_cr && !reader->decoder.seen_lf;
    if (reader->cr_ends_lines)
        reader->searched = 0;

    const char *problem = pph_text_decode(&reader->decoder, raw, (size_t)got, !got, &reader->text);
    reader->ended = !got && !problem;
    return problem;
}

bool reader_is_ready(const struct reader *reader)
{
    return await_input(reader, 0);
}

bool reader_take(struct reader *reader, struct line *line)
{
    uint8_t *data = pph_buf_data(&reader->text);
    size_t size = pph_buf_size(&reader->text);

    if (!size)
        return false;
    const uint8_t *end = memchr(data + reader->searched, '\n', size - reader->searched);
    if (!end && !reader->ended) {
        reader->searched = size;
        return false;
    }
    *line = (struct line){data, end ? (size_t)(end - data) : size};
    reader_skip(reader, line->size + (end != NULL));
    return true;
}

void reader_skip(struct reader *reader, size_t size)
{
    pph_buf_consume(&reader->text, size);
    reader->searched = 0;
}

void reader_free(struct reader *reader)
{
    pph_buf_free(&reader->text);
}
