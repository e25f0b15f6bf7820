/* The configuration file. */
#include "daemon/settings.h"
#include "tests/fuzz/fuzz.h"

/* The linker puts this in place of the real one, so that no input makes us open a file. */
const char *__wrap_pph_file_read_seed(const char *path, uint8_t seed[PPH_SEED_BYTES]);
const char *__wrap_pph_file_read_seed(const char *path, uint8_t seed[PPH_SEED_BYTES])
{
    memset(seed, 1, PPH_SEED_BYTES);
    return strlen(path) % 2 ? NULL : "it is missing";
}

void make_seeds(void)
{
    static const char *const texts[] = {
        "{\"listen\": [\"tls:[::1]:1\", \"unix:a\", \"localhost:2\"], \"allow_plaintext\": true}",
        "{\"tls\": {\"certificate\": \"credential:c\", \"key\": \"/k\"}, \"metrics\": \"unix:m\"}",
        "{\"state\": \"s\", \"admin_token_file\": \"t\", \"socket_mode\": \"0660\", \"loops\": 1}",
        "\xef\xbb\xbf{\"workers\": 2,\r\n\"limits\": {\"max_frame\": \"1.5MiB\", \"max_batch\": "
        "9}}",
        "{\"instances\": [{\"name\": \"a\", \"family\": \"distance\", \"seed_file\": \"f\","
        " \"params\": {\"unit\": \"bit\", \"accuracy\": \".2\"}}, {\"name\": \"b\", \"family\":"
        " \"order\", \"params\": {\"plain\": true}, \"seed\": \"00\"}]}",
    };

    for (size_t i = 0; i < COUNT_OF(texts); i++)
        add_seed(texts[i], strlen(texts[i]));
    add_seed("\xff\xfe{\0}\0\r\0\n\0", 10);
}

void fuzz(const uint8_t *data, size_t size)
{
    struct settings settings;
    struct pph_fault fault;

    settings_init(&settings);
    if (!settings_parse(&settings, data, size, "folder", &fault))
        insist(*fault.text && !strchr(fault.text, '\n'));
    for (const struct limit *limit = limit_table; limit < limit_table + LIMIT_COUNT; limit++)
        insist(*limit_in(&settings.limits, limit) >= limit->least &&
               *limit_in(&settings.limits, limit) <= limit->most);
    settings_free(&settings);
}
