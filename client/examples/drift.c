/*
 * Says whether two files are close, as an instance of a comparing family sees them.
 *
 *     cc drift.c $(pkg-config --cflags --libs pph) -o drift
 *     pph create disk expander unit=4096 max_size=1G close=16
 *     ./drift disk a.img b.img
 */
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include <pph.h>

int main(int argc, char **argv)
{
    if (argc != 4) {
        fprintf(stderr, "usage: drift INSTANCE FILE FILE\n");
        return 2;
    }
    int fds[2];
    for (int i = 0; i < 2; i++) {
        fds[i] = open(argv[2 + i], O_RDONLY);
        if (fds[i] < 0) {
            perror(argv[2 + i]);
            return 2;
        }
    }

    const char *instance = argv[1];
    const pph_comparison *comparison;
    pph_bytes a = {0}, b = {0};
    int status = 2;

    /* Each digest could as well be made on another host that has imported the instance. */
    pph_client *client = pph_new();
    if (!client || pph_connect(client, NULL) || pph_hash_fd(client, instance, fds[0], &a) ||
        pph_hash_fd(client, instance, fds[1], &b) ||
        pph_compare(client, instance, a.data, a.size, b.data, b.size, &comparison)) {
        fprintf(stderr, "drift: %s\n", client ? pph_error(client) : "out of memory");
    } else {
        status = comparison->verdict != PPH_CLOSE;
        puts(status ? "far" : "close");
    }
    pph_bytes_free(&a);
    pph_bytes_free(&b);
    pph_free(client);
    close(fds[0]);
    close(fds[1]);
    return status;
}
