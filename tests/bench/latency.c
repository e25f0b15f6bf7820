/*
 * latency NAME SECONDS: one small hash request each millisecond. Prints the 99th percentile of
 * their times, in seconds.
 *
 * Requests sent back to back would nearly all fall in the moments when the daemon answers quickly.
 * So they keep to a schedule, and one that a slow answer held up counts its wait as well.
 */
#include "tests/bench/client.h"

enum {
    REQUESTS_PER_SECOND = 1000
};

static int ascending(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double time_request(pph_client *client, const char *name)
{
    static const char key[] = "key:000000000000";
    double start = seconds();
    pph_bytes value;

    check(client, pph_hash(client, name, key, sizeof key - 1, &value));
    pph_bytes_free(&value);
    return seconds() - start;
}

int main(int argc, char **argv)
{
    long duration = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    if (duration < 1)
        give_up("usage: latency NAME SECONDS");

    size_t count = (size_t)duration * REQUESTS_PER_SECOND;
    double *times = calloc(count, sizeof *times), late = 0;
    pph_client *client = pph_new();
    if (!times || !client)
        give_up("out of memory");
    check(client, pph_connect(client, NULL));

    /* Oversleeping is our own delay, so the schedule starts again from each waking. */
    for (size_t i = 0; i < count; i++) {
        times[i] = late + time_request(client, argv[1]);
        late = times[i] - 1.0 / REQUESTS_PER_SECOND;
        if (late < 0) {
            nanosleep(&(struct timespec){.tv_nsec = (long)(-late * 1e9)}, NULL);
            late = 0;
        }
    }
    qsort(times, count, sizeof *times, ascending);
    printf("%.9f\n", times[count * 99 / 100 - 1]);
    pph_free(client);
    free(times);
    return 0;
}
