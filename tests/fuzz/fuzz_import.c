/* Exports, as the library reads their JSON and the daemon checks their record. */
#include "daemon/family/plan.h"
#include "tests/fuzz/fuzz.h"

static char *export_text(const struct instance *instance, struct pph_arena *arena)
{
    json_t *object = pph_json_from_message(&instance_record(instance, arena)->base);
    char *text = json_dumps(object, PPH_JSON_FLAGS);

    json_decref(object);
    return text;
}

static Pph__V1__Record *read_text(const uint8_t *data, size_t size, struct pph_arena *arena)
{
    struct pph_fault fault;
    json_t *object = pph_json_parse(data, size, &fault);
    Pph__V1__Record *record =
        object ? pph_json_to_message(object, &pph__v1__record__descriptor, arena, &fault) : NULL;

    json_decref(object);
    return record;
}

void make_seeds(void)
{
    for (size_t i = 0; i < SAMPLES; i++) {
        char *text = export_text(samples[i].instance, &lasting);
        ProtobufCBinaryData packed =
            pph_arena_pack(&lasting, &instance_record(samples[i].instance, &lasting)->base);

        add_seed(text, strlen(text));
        add_seed(packed.data, packed.len);
        free(text);
    }
}

/* Whatever the planner takes must come back from its own export. */
static void check_round_trip(const struct instance *instance, struct pph_arena *arena)
{
    struct pph_fault fault;
    char *text = export_text(instance, arena);
    const Pph__V1__Record *record = read_text((const uint8_t *)text, strlen(text), arena);

    insist(record);
    struct instance *again = instance_restore(record, (ProtobufCBinaryData){0}, UINT64_MAX, &fault);
    if (!again)
        broken(fault.text);
    instance_release(again);
    free(text);
}

void fuzz(const uint8_t *data, size_t size)
{
    struct pph_arena arena = {0};
    struct pph_fault fault;
    const Pph__V1__Record *record = read_text(data, size, &arena);

    if (!record)
        record = pph_arena_unpack(&arena, &pph__v1__record__descriptor, data, size, &fault);
    if (record) {
        plan_allow_ms(20);
        instance_release(instance_restore(record, (ProtobufCBinaryData){0}, UINT64_MAX, &fault));
        struct instance *instance = instance_create(record->name, record->params,
                                                    samples[0].create->seed, UINT64_MAX, &fault);
        plan_allow_ms(0);
        if (instance)
            check_round_trip(instance, &arena);
        instance_release(instance);
    }
    pph_arena_free(&arena);
}
