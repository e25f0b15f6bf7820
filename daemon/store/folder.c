#include "daemon/store/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file.h"
#include "common/hex.h"

enum {
    TOKEN_BYTES = 32
};

static bool sync_folder(const char *path)
{
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = fd >= 0 && !fsync(fd);

    if (fd >= 0)
        close(fd);
    return ok;
}

static bool make_folder(const char *path)
{
    if (mkdir(path, 0700))
        return errno == EEXIST;

    /* A parent that we may write but not read cannot be synced, and is no reason to stop. */
    char *parent = pph_file_join(path, "..");
    if (parent)
        sync_folder(parent);
    free(parent);
    return true;
}

static bool make_folders(const char *folder)
{
    char *path = strdup(folder);
    bool ok = path != NULL;

    for (char *slash = path; ok && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        ok = make_folder(path);
        *slash = '/';
    }
    free(path);
    return ok && make_folder(folder);
}

int folder_claim(const char *folder, struct pph_fault *fault)
{
    char *path = pph_file_join(folder, "lock");
    int fd = path && make_folders(folder) ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600) : -1;

    if (fd >= 0 && !flock(fd, LOCK_EX | LOCK_NB)) {
        free(path);
        return fd;
    }
    if (errno == EWOULDBLOCK)
        pph_fault_set(fault, FAULT(STORAGE), "the state folder %s is in use by another pphd",
                      folder);
    else
        pph_fault_set(fault, FAULT(STORAGE), "cannot use the state folder %s: %s", folder,
                      strerror(errno));
    if (fd >= 0)
        close(fd);
    free(path);
    return -1;
}

/* Under another name first, so that a crash never leaves half a token. */
static bool write_token(const char *folder, const char *path)
{
    uint8_t secret[TOKEN_BYTES];
    char line[2 * TOKEN_BYTES + 1];
    char *draft = pph_file_join(folder, PPH_ADMIN_TOKEN_FILE ".new");

    if (!draft || RAND_priv_bytes(secret, sizeof secret) != 1) {
        free(draft);
        errno = ENOMEM;
        return false;
    }
    pph_hex_encode(line, secret, sizeof secret);
    line[sizeof line - 1] = '\n';

    unlink(draft);
    int fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool ok = fd >= 0 && pph_file_write_fd(fd, line, sizeof line) && !fsync(fd) &&
              !rename(draft, path) && sync_folder(folder);
    if (fd >= 0)
        close(fd);
    explicit_bzero(secret, sizeof secret);
    explicit_bzero(line, sizeof line);
    free(draft);
    return ok;
}

bool folder_admin_token(const char *folder, struct pph_buf *token, struct pph_fault *fault)
{
    char *path = pph_file_join(folder, PPH_ADMIN_TOKEN_FILE);
    if (!path)
        return pph_fail_memory(fault);

    struct stat status;
    bool present = !lstat(path, &status) || errno != ENOENT || write_token(folder, path);
    const char *problem = present ? pph_file_read_token(path, token) : strerror(errno);
    if (problem)
        pph_fault_set(fault, FAULT(STORAGE), "%s: %s", path, problem);
    free(path);
    return !problem;
}
