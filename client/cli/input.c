#include "client/cli/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/progress.h"
#include "common/file.h"

/* Above any digest, yet it stops a disk image that was given an @ by mistake. */
enum {
    MAX_READ_BYTES = 64 << 20
};

bool operand_is_saved(const char *operand)
{
    return *operand == '@';
}

const char *operand_path(const char *operand)
{
    return operand + operand_is_saved(operand);
}

bool path_is_standard(const char *path)
{
    return !strcmp(path, "-");
}

bool input_open(struct input *input, const char *path)
{
    if (path_is_standard(path)) {
        *input = (struct input){STDIN_FILENO, "standard input"};
        return true;
    }
    *input = (struct input){open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY), path};
    return input->fd >= 0 || fail("%s: %s", *path ? path : "''", strerror(errno));
}

void input_close(struct input *input)
{
    if (input->fd > STDIN_FILENO)
        close(input->fd);
    input->fd = -1;
}

bool input_read(const struct input *input, struct pph_buf *content)
{
    const char *problem = pph_file_read_fd(input->fd, MAX_READ_BYTES, content);
    return !problem || fail("%s: %s", input->label, problem);
}

bool input_hash(struct session *session, const struct input *input, pph_bytes *value)
{
    struct progress progress;

    progress_start(&progress, session->client);
    pph_status status = pph_hash_fd(session->client, session->name, input->fd, value);
    progress_stop(&progress, session->client);
    return session_check(session, status, input->label);
}

bool input_hash_path(struct session *session, const char *path, pph_bytes *value)
{
    struct input input;
    bool ok = input_open(&input, path) && input_hash(session, &input, value);

    input_close(&input);
    return ok;
}
