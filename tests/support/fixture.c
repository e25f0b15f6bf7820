#include "tests/support/fixture.h"

#include "common/file.h"
#include "common/hex.h"

void *new_array(size_t count, size_t size)
{
    void *array = count ? calloc(count, size) : calloc(1, 1);

    require(array, "out of memory");
    return array;
}

uint8_t *new_copy(const void *data, size_t size)
{
    uint8_t *copy = new_array(size, 1);

    if (size)
        memcpy(copy, data, size);
    return copy;
}

uint8_t *new_random(struct random *random, size_t size)
{
    uint8_t *data = new_array(size, 1);

    random_fill(random, data, size);
    return data;
}

char *new_hex(const uint8_t *data, size_t size)
{
    char *text = new_array(2 * size + 1, 1);

    pph_hex_encode(text, data, size);
    return text;
}

void append(struct pph_buf *buf, const void *data, size_t size)
{
    require(pph_buf_append(buf, data, size), "out of memory");
}

bool buf_equals(const struct pph_buf *buf, const void *data, size_t size)
{
    const uint8_t *held = pph_buf_data(buf);

    return pph_buf_size(buf) == size && (!size || (held && data && !memcmp(held, data, size)));
}

json_t *new_json(const char *text)
{
    char *quoted = (char *)new_copy(text, strlen(text) + 1);
    json_error_t error;

    for (char *quote = quoted; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *value = json_loads(quoted, JSON_DECODE_ANY, &error);
    free(quoted);
    require(value, "%s: %s", text, error.text);
    return value;
}

void assert_json(json_t *actual, const char *expected)
{
    json_t *wanted = new_json(expected);

    require(json_equal(actual, wanted), "expected %s, got %s", expected,
            actual ? json_dumps(actual, JSON_ENCODE_ANY | PPH_JSON_FLAGS) : "nothing");
    json_decref(wanted);
    json_decref(actual);
}

json_t *load_json(const char *variable, const char *name)
{
    const char *folder = getenv(variable);
    json_error_t error;

    require(folder, "%s is not set", variable);
    char *path = pph_file_join(folder, name);
    json_t *root = json_load_file(path, JSON_REJECT_DUPLICATES, &error);
    free(path);
    require(root, "%s:%d: %s", name, error.line, error.text);
    return root;
}
