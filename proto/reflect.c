#include "proto/reflect.h"

#include <stdio.h>
#include <string.h>

void *pph_field_value(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    return (char *)message + field->offset;
}

static void *quantifier(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    return (char *)message + field->quantifier_offset;
}

static bool is_pointer(const ProtobufCFieldDescriptor *field)
{
    return field->type == PROTOBUF_C_TYPE_MESSAGE || field->type == PROTOBUF_C_TYPE_STRING;
}

size_t pph_field_count(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    if (field->label == PROTOBUF_C_LABEL_REPEATED)
        return *(size_t *)quantifier(message, field);
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF)
        return *(uint32_t *)quantifier(message, field) == field->id;
    if (is_pointer(field))
        return *(void **)pph_field_value(message, field) != NULL;
    return *(protobuf_c_boolean *)quantifier(message, field) != 0;
}

void pph_field_mark(ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF)
        *(uint32_t *)quantifier(message, field) = field->id;
    else if (!is_pointer(field))
        *(protobuf_c_boolean *)quantifier(message, field) = true;
}

static struct pph_word word_from(const char *name)
{
    struct pph_word word;

    snprintf(word.text, sizeof word.text, "%s", name);
    for (char *c = word.text; *c; c++) {
        if (*c == '_')
            *c = '-';
        else if (*c >= 'A' && *c <= 'Z')
            *c = (char)(*c - 'A' + 'a');
    }
    return word;
}

struct pph_word pph_field_word(const ProtobufCFieldDescriptor *field)
{
    return word_from(field->name);
}

struct pph_word pph_enum_word(const ProtobufCEnumDescriptor *type, int value)
{
    const ProtobufCEnumValue *entry = protobuf_c_enum_descriptor_get_value(type, value);
    if (!entry)
        return word_from("unknown");

    /* A value starts with its type's name: one word for each capital of that. */
    const char *name = entry->name;
    for (const char *c = type->short_name; *c; c++)
        if (*c >= 'A' && *c <= 'Z')
            name = strchr(name, '_') + 1;
    return word_from(name);
}

const ProtobufCFieldDescriptor *pph_params_member(const Pph__V1__Params *params)
{
    if (!params)
        return NULL;
    return protobuf_c_message_descriptor_get_field(&pph__v1__params__descriptor,
                                                   params->family_case);
}

ProtobufCMessage *pph_params_body(const Pph__V1__Params *params)
{
    const ProtobufCFieldDescriptor *member = pph_params_member(params);
    return member ? *(ProtobufCMessage **)pph_field_value(&params->base, member) : NULL;
}
