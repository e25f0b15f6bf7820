/*
 * Linked into a second pphd, this takes the place of malloc for the whole process, libraries
 * included, and fails when a test says. Unlike a preloaded library, it also works under ASan.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* A sanitizer allocates while it sets itself up, before its checks can run. */
#define EARLY __attribute__((no_sanitize("address", "thread", "undefined")))
#define EXPORTED __attribute__((visibility("default")))

/* The file that PPH_FAILING names, which the test maps too. */
struct control {
    _Atomic int64_t first, last; /* the numbers of the allocations to fail */
    _Atomic int64_t count;       /* of allocations so far */
};

static struct control *control;

__attribute__((constructor)) static void map_control(void)
{
    const char *path = getenv("PPH_FAILING");
    int fd = path ? open(path, O_RDWR) : -1;
    void *mapped = mmap(NULL, sizeof *control, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

    if (mapped == MAP_FAILED)
        abort();
    close(fd);
    control = mapped;
}

EARLY static bool fails(void)
{
    if (!control)
        return false;

    int64_t number = ++control->count;
    if (number > control->last || number < control->first)
        return false;
    errno = ENOMEM;
    return true;
}

/* Defines `name`. The real one is the sanitizer's if there is one, and otherwise the library's. */
#define REPLACE(name, parameters, arguments)                                                       \
    __attribute__((weak)) EXPORTED void *__interceptor_##name parameters;                          \
    EARLY EXPORTED void *name parameters                                                           \
    {                                                                                              \
        static union {                                                                             \
            void *symbol;                                                                          \
            __typeof__(name) *call;                                                                \
        } real;                                                                                    \
                                                                                                   \
        if (fails())                                                                               \
            return NULL;                                                                           \
        if (__interceptor_##name)                                                                  \
            return __interceptor_##name arguments;                                                 \
        if (!real.symbol)                                                                          \
            real.symbol = dlsym(RTLD_NEXT, #name);                                                 \
        return real.call arguments;                                                                \
    }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved */
REPLACE(malloc, (size_t size), (size))
REPLACE(calloc, (size_t count, size_t size), (count, size))
REPLACE(realloc, (void *memory, size_t size), (memory, size))
REPLACE(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
