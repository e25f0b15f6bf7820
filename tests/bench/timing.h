#ifndef PPH_BENCH_TIMING_H
#define PPH_BENCH_TIMING_H

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static inline double seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static inline _Noreturn void give_up(const char *why)
{
    fprintf(stderr, "%s\n", why);
    exit(2);
}

#endif
