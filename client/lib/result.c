#include "client/lib/result.h"

#include <errno.h>

#include "proto/reflect.h"

json_t *pph_result_object(pph_client *client, const ProtobufCMessage *message)
{
    errno = 0;
    json_t *object = pph_json_from_message(message);

    /* jansson fails alike for both causes. */
    if (!object && errno == ENOMEM)
        (void)pph_fail_memory(&client->fault);
    else if (!object)
        (void)pph_fail_answer(&client->fault, "an answer holds text that is not UTF-8");
    return object;
}

char *pph_result_dump(pph_client *client, const json_t *value, size_t flags)
{
    size_t size = json_dumpb(value, NULL, 0, PPH_JSON_FLAGS | flags);
    char *text = size ? pph_arena_alloc(&client->arena, size + 1) : NULL;

    if (!text || json_dumpb(value, text, size, PPH_JSON_FLAGS | flags) != size) {
        (void)pph_fail_memory(&client->fault);
        return NULL;
    }
    text[size] = '\0';
    return text;
}

bool pph_result_json(pph_client *client, const ProtobufCMessage *message, const char **json)
{
    json_t *object = pph_result_object(client, message);

    *json = object ? pph_result_dump(client, object, 0) : NULL;
    json_decref(object);
    return *json != NULL;
}

void *pph_result_array(pph_client *client, size_t count, size_t size)
{
    void *array = pph_arena_array(&client->arena, count, size);
    if (!array)
        (void)pph_fail_memory(&client->fault);
    return array;
}

static bool is_complete(const Pph__V1__Description *message, bool named)
{
    if (named && (!message->name || message->fingerprint.len != PPH_FINGERPRINT_SIZE))
        return false;
    return message->params && message->has_kind && message->has_guarantee && message->promise &&
           message->has_error_log2 && message->has_output_bytes;
}

bool pph_result_description(pph_client *client, const Pph__V1__Description *message, bool named,
                            const pph_description **result)
{
    if (!is_complete(message, named))
        return pph_fail_answer(&client->fault, "a description is incomplete");
    if (!result)
        return true;

    struct {
        pph_description description;
        struct pph_word family, kind, guarantee;
    } *out = pph_result_array(client, 1, sizeof *out);
    if (!out)
        return false;

    const ProtobufCFieldDescriptor *member = pph_params_member(message->params);
    out->family = member ? pph_field_word(member) : (struct pph_word){"unknown"};
    out->kind = pph_enum_word(&pph__v1__kind__descriptor, (int)message->kind);
    out->guarantee = pph_enum_word(&pph__v1__guarantee__descriptor, (int)message->guarantee);
    out->description = (pph_description){
        .name = named ? message->name : NULL,
        .fingerprint = named ? message->fingerprint.data : NULL,
        .family = out->family.text,
        .kind = out->kind.text,
        .guarantee = out->guarantee.text,
        .promise = message->promise,
        .error_log2 = message->error_log2,
        .output_bytes = message->output_bytes,
    };
    *result = &out->description;
    return pph_result_json(client, &message->base, &out->description.json);
}
