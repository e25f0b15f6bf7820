#include "client/lib/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/bytes.h"

enum {
    PATCH_BYTES = 16384
};

static bool fail_with(const struct pph_draft *draft, int error)
{
    return pph_fail(draft->fault, LOCAL_FAULT(FILE), "cannot write the repaired copy: %s",
                    strerror(error));
}

bool pph_draft_check(const struct pph_draft *draft, int damaged_fd)
{
    int flags = fcntl(draft->fd, F_GETFL);
    struct stat out, damaged;

    if (flags < 0 || fstat(draft->fd, &out))
        return fail_with(draft, errno);
    if (!fstat(damaged_fd, &damaged) && damaged.st_dev == out.st_dev &&
        damaged.st_ino == out.st_ino)
        return pph_fail(draft->fault, FAULT(BAD_ARGUMENT), "the output is the damaged copy itself");
    if (!S_ISREG(out.st_mode) || out.st_size || (flags & (O_ACCMODE | O_APPEND)) != O_RDWR)
        return pph_fail(draft->fault, FAULT(BAD_ARGUMENT),
                        "the output must be an empty regular file, open to read and write but not "
                        "to append");
    return true;
}

static bool set_length(int fd, uint64_t length)
{
    while (ftruncate(fd, (off_t)length))
        if (errno != EINTR)
            return false;
    return true;
}

bool pph_draft_begin(struct pph_draft *draft, uint64_t length)
{
    struct rlimit limit;

    /* Going past the limit raises a signal, so it has to be seen coming. */
    if (length > INT64_MAX || (!getrlimit(RLIMIT_FSIZE, &limit) &&
                               limit.rlim_cur != RLIM_INFINITY && length > limit.rlim_cur))
        return fail_with(draft, EFBIG);
    draft->length = length;
    return set_length(draft->fd, length) || fail_with(draft, errno);
}

bool pph_draft_write(const struct pph_draft *draft, uint64_t offset, const uint8_t *data,
                     size_t size)
{
    size = (size_t)min_u64(size, draft->length - min_u64(offset, draft->length));
    for (size_t done = 0; done < size;) {
        ssize_t put = pwrite(draft->fd, data + done, size - done, (off_t)(offset + done));
        if (put < 0 && errno != EINTR)
            return fail_with(draft, errno);
        if (put > 0)
            done += (size_t)put;
    }
    return true;
}

bool pph_draft_patch(const struct pph_draft *draft, uint64_t offset, const uint8_t *delta,
                     size_t size)
{
    uint8_t bytes[PATCH_BYTES];

    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(draft->fd, bytes, min_zu(size - done, sizeof bytes), (off_t)(offset + done));
        if (got < 0 && errno == EINTR)
            continue;
        if (got <= 0)
            return fail_with(draft, got ? errno : EIO);
        for (size_t i = 0; i < (size_t)got; i++)
            bytes[i] ^= delta[done + i];
        if (!pph_draft_write(draft, offset + done, bytes, (size_t)got))
            return false;
        done += (size_t)got;
    }
    return true;
}

bool pph_draft_rewind(const struct pph_draft *draft)
{
    return lseek(draft->fd, 0, SEEK_SET) == 0 || fail_with(draft, errno);
}

void pph_draft_discard(const struct pph_draft *draft)
{
    set_length(draft->fd, 0);
    lseek(draft->fd, 0, SEEK_SET);
}
