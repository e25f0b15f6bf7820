#include "client/cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/cli/input.h"
#include "common/bytes.h"
#include "common/file.h"

/* The temporary file, for as long as it exists. */
static const char *_Atomic unfinished;

static void remove_and_die(int number)
{
    const char *path = atomic_load(&unfinished);

    if (path)
        unlink(path);
    raise(number);
}

/* Fills `caught` with the signals that now clean up first. */
static void catch_signals(sigset_t *caught)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    struct sigaction action = {.sa_handler = remove_and_die, .sa_flags = (int)SA_RESETHAND}, old;

    sigemptyset(caught);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        /* What nohup or a shell set to be ignored stays ignored. */
        if (!sigaction(numbers[i], NULL, &old) && old.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
        sigaddset(caught, numbers[i]);
    }
}

static bool fail_errno(const struct output *output)
{
    return fail("cannot write to %s: %s", output->label, strerror(errno));
}

static bool is_open_as(int fd, const struct stat *file)
{
    struct stat status;
    return !fstat(fd, &status) && is_same_file(&status, file);
}

static bool is_an_input(const struct stat *file, const char *const *inputs)
{
    /* A terminal or a socket carries separate data each way. */
    if (S_ISCHR(file->st_mode) || S_ISSOCK(file->st_mode))
        return false;
    for (; inputs && *inputs; inputs++) {
        struct stat status;

        if (operand_stat(*inputs, &status) && is_same_file(&status, file))
            return true;
    }
    return false;
}

static char *folder_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? strndup(path, max_zu((size_t)(slash - path), 1)) : strdup(".");
}

/* Takes over `target`, which is NULL with errno set if it could not be had. */
static bool open_temporary(struct output *output, char *target, mode_t mode)
{
    sigset_t caught, before;

    output->target = target;
    output->folder = target ? folder_of(target) : NULL;
    output->temporary = output->folder ? pph_file_join(output->folder, ".pph-XXXXXX") : NULL;
    if (!output->temporary)
        return fail_errno(output);

    catch_signals(&caught);
    sigprocmask(SIG_BLOCK, &caught, &before);
    output->fd = mkostemp(output->temporary, O_CLOEXEC);
    bool ok = output->fd >= 0 || fail_errno(output);
    if (ok)
        atomic_store(&unfinished, output->temporary);
    sigprocmask(SIG_SETMASK, &before, NULL);

    /* A file system without modes refuses, and the file then stays private. */
    if (ok)
        fchmod(output->fd, mode);
    return ok;
}

static bool open_new(struct output *output, const char *path, enum output_privacy privacy)
{
    struct stat link;
    mode_t mask = umask(0);

    umask(mask);
    if (!lstat(path, &link))
        return fail("cannot write to %s: it is a link that leads nowhere", path);
    return open_temporary(output, strdup(path), privacy == OUTPUT_SECRET ? 0600 : 0666 & ~mask);
}

static bool open_any(struct output *output, const char *path, enum output_privacy privacy,
                     const char *const *inputs)
{
    struct stat file;

    if (path_is_standard(path) ? fstat(STDOUT_FILENO, &file) : stat(path, &file))
        return errno == ENOENT ? open_new(output, path, privacy) : fail_errno(output);
    if (is_an_input(&file, inputs))
        return fail("%s is also an input; choose another output", output->label);

    /* /dev/stdout may lead to a regular file, which the shell has open and may be appending to. */
    output->is_stdout = is_open_as(STDOUT_FILENO, &file);
    if (output->is_stdout || is_open_as(STDERR_FILENO, &file))
        output->fd = fcntl(output->is_stdout ? STDOUT_FILENO : STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    else if (!S_ISREG(file.st_mode))
        output->fd = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    else
        return open_temporary(output, realpath(path, NULL),
                              privacy == OUTPUT_SECRET ? 0600 : file.st_mode & 0777);
    return output->fd >= 0 || fail_errno(output);
}

bool output_open(struct output *output, const char *path, enum output_privacy privacy,
                 const char *const *inputs)
{
    *output = (struct output){
        .fd = -1, .spool = -1, .label = path_is_standard(path) ? "standard output" : path};
    return open_any(output, path, privacy, inputs) || output_close(output, false);
}

bool output_write(struct output *output, const void *data, size_t size)
{
    return pph_file_write_fd(output->fd, data, size) || fail_errno(output);
}

static bool open_spool(struct output *output)
{
    const char *folder = getenv("TMPDIR");
    sigset_t all, before;

    if (!folder || !*folder)
        folder = "/tmp";
    char *path = pph_file_join(folder, "pph-XXXXXX");
    if (!path)
        return fail_memory();

    /* No signal may come while the file has a name. */
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    output->spool = mkostemp(path, O_CLOEXEC);
    bool ok = (output->spool >= 0 && !unlink(path)) ||
              fail("cannot make a temporary file in %s: %s", folder, strerror(errno));
    sigprocmask(SIG_SETMASK, &before, NULL);
    free(path);
    return ok;
}

int output_draft(struct output *output)
{
    if (output->temporary)
        return output->fd;
    return open_spool(output) ? output->spool : -1;
}

static bool drain_spool(struct output *output)
{
    uint8_t bytes[64 << 10];

    for (off_t done = 0;;) {
        ssize_t got = pread(output->spool, bytes, sizeof bytes, done);
        if (got <= 0)
            return !got || fail("cannot read the temporary file: %s", strerror(errno));
        if (!output_write(output, bytes, (size_t)got))
            return false;
        done += got;
    }
}

static bool put_in_place(const struct output *output)
{
    if (fsync(output->fd) || rename(output->temporary, output->target))
        return fail_errno(output);

    /* The file is in place by now, and not every folder can be opened or synced. */
    int folder = open(output->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

bool output_close(struct output *output, bool keep)
{
    if (output->spool >= 0) {
        keep = keep && drain_spool(output);
        close(output->spool);
    }
    if (output->fd >= 0 && output->temporary) {
        keep = keep && put_in_place(output);
        if (!keep)
            unlink(output->temporary);
        atomic_store(&unfinished, NULL);
    }
    if (output->fd >= 0 && close(output->fd) && keep)
        keep = fail_errno(output);
    free(output->target);
    free(output->folder);
    free(output->temporary);
    *output = (struct output){.fd = -1, .spool = -1};
    return keep;
}
