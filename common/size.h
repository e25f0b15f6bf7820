/* Sizes as people write them. Every suffix is a power of 1024. */
#ifndef PPH_COMMON_SIZE_H
#define PPH_COMMON_SIZE_H

#include <stdbool.h>
#include <stdint.h>

/* Takes "4096", "4K", "4k", "4KB", "4 KiB", "1.5G" and so on, up to P, if it is whole bytes. */
bool pph_size_parse(const char *text, uint64_t *size);

struct pph_size_text {
    char text[24];
};

/* The shortest exact form that pph_size_parse reads back: "1G", "1500". */
struct pph_size_text pph_size_format(uint64_t size);

#endif
