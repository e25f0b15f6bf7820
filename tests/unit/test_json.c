#include "common/text.h"
#include "proto/reflect.h"
#include "tests/support/fixture.h"

static struct pph_arena arena;
static struct pph_fault fault;

static void free_arena(void)
{
    pph_arena_free(&arena);
}

static const ProtobufCMessage *read_as(const ProtobufCMessageDescriptor *type, const char *text)
{
    json_t *json = new_json(text);
    const ProtobufCMessage *message = pph_json_to_message(json, type, &arena, &fault);

    json_decref(json);
    return message;
}

static const char *const records[] = {
    "{'family': 'prf', 'params': {}}",
    ("{'format_version': 1, 'name': 'ids', 'family': 'universal', 'error_log2': -97.99,"
     " 'params': {'bits': 4294967295, 'max_size': 9223372036854775807},"
     " 'fingerprint': '', 'seed': '00ff10'}"),
    "{'family': 'expander', 'params': {'unit': 'bit', 'close': 0, 'error_log2': -128}}",
    "{'family': 'expander', 'params': {'unit': 4096, 'layers': 16, 'width': 51}}",
    "{'family': 'distance', 'params': {'unit': 'byte', 'accuracy': 0.1}}",
};

START_TEST(a_record_survives_the_wire_and_text)
{
    const ProtobufCMessage *record = read_as(&pph__v1__record__descriptor, records[_i]);

    ck_assert_msg(record, "%s", fault.text);
    json_t *json = pph_json_from_message(pph_arena_clone(&arena, record));
    char *text = json_dumps(json, PPH_JSON_FLAGS);
    assert_json(pph_json_parse((uint8_t *)text, strlen(text), &fault), records[_i]);
    free(text);
    json_decref(json);
}
END_TEST

START_TEST(numbers_may_be_strings)
{
    assert_json(pph_json_from_message(read_as(&pph__v1__expander_params__descriptor,
                                              "{'unit': '4K', 'max_size': '1.5 KiB',"
                                              " 'width': '51', 'error_log2': '-64'}")),
                "{'unit': 4096, 'max_size': 1536, 'width': 51, 'error_log2': -64}");
    assert_json(pph_json_from_message(read_as(&pph__v1__distance_params__descriptor,
                                              "{'unit': '1', 'accuracy': '.05'}")),
                "{'unit': 'byte', 'accuracy': 0.05}");
    assert_json(pph_json_from_message(
                    read_as(&pph__v1__chunk__descriptor, "{'last': 'true', 'cancel': false}")),
                "{'last': true, 'cancel': false}");
}
END_TEST

START_TEST(enums_are_words_and_lists_are_always_there)
{
    Pph__V1__Description description = PPH__V1__DESCRIPTION__INIT;
    Pph__V1__Params later = PPH__V1__PARAMS__INIT;
    char *warnings[] = {"one", "two"};

    assert_json(pph_json_from_message(&description.base), "{'warnings': [], 'calls': []}");
    description.has_guarantee = description.has_kind = true;
    description.guarantee = PPH__V1__GUARANTEE__GUARANTEE_DIRECT_ACCESS;
    description.kind = (Pph__V1__Kind)99;
    description.params = &later;
    description.warnings = warnings;
    description.n_warnings = COUNT_OF(warnings);
    assert_json(pph_json_from_message(&description.base),
                "{'guarantee': 'direct-access', 'kind': 'unknown', 'family': 'unknown',"
                " 'params': {}, 'warnings': ['one', 'two'], 'calls': []}");
    ck_assert_str_eq(pph_enum_word(&pph__v1__error_code__descriptor, FAULT(NOT_FOUND)).text,
                     "not-found");
}
END_TEST

static const struct {
    const char *json, *says;
} mistakes[] = {
    {"[]", "expected a JSON object"},
    {"{'name': 'x'}", "'family' must name a family"},
    {"{'family': 'expandre'}", "unknown family 'expandre'; did you mean 'expander'?"},
    {"{'family': 'sha256'}", "unknown family 'sha256'; known: universal, prf"},
    {"{'family': 'prf', 'nmae': 'x'}", "unknown key 'nmae'; did you mean 'name'?"},
    {"{'family': 'prf', 'name': 7}", "name must be a string"},
    {"{'family': 'prf', 'seed': 'abc'}", "seed must be an even number of hex digits"},
    {"{'family': 'prf', 'seed': 12}", "seed must be an even number of hex digits"},
    {"{'family': 'prf', 'params': 64}", "prf: expected a JSON object of parameters"},
    {"{'family': 'prf', 'params': {'max-size': 1}}", "did you mean 'max_size'?"},
    {"{'family': 'prf', 'params': {'close': 1}}", "prf: unknown parameter 'close'; known: bits"},
    {"{'family': 'prf', 'params': {'bits': 4294967360}}", "bits must be a whole number below"},
    {"{'family': 'prf', 'params': {'bits': null}}", "bits must be a whole number"},
    {"{'family': 'prf', 'params': {'max_size': -1}}", "max_size must be a whole number"},
    {"{'family': 'prf', 'params': {'max_size': 1.5}}", "max_size must be a whole number"},
    {"{'family': 'distance', 'params': {'unit': 'word'}}", "such as 4096, not 'word'"},
    {"{'family': 'distance', 'params': {'accuracy': '0,1'}}", "must be a number, not '0,1'"},
    {"{'family': 'distance', 'params': {'accuracy': 'nan'}}", "must be a number, not 'nan'"},
};

START_TEST(a_mistake_is_named)
{
    ck_assert_ptr_null(read_as(&pph__v1__create__descriptor, mistakes[_i].json));
    ck_assert_int_eq(fault.code, FAULT(BAD_ARGUMENT));
    assert_contains(fault.text, mistakes[_i].says);
}
END_TEST

static const char *syntax_error(const uint8_t *data, size_t size)
{
    ck_assert_ptr_null(pph_json_parse(data, size, &fault));
    ck_assert_int_eq(fault.code, FAULT(BAD_ARGUMENT));
    return fault.text;
}

START_TEST(a_syntax_error_names_its_line)
{
    assert_contains(syntax_error(BYTES("{\r\n\"a\": 1,\r\n}")), "line 3");
    assert_contains(syntax_error(BYTES("{\"a\": 1,\n\"a\": 2}")), "duplicate");
    assert_contains(syntax_error(BYTES("")), "empty");
    assert_contains(syntax_error(BYTES("\xff\xfe{")), "UTF-16");
}
END_TEST

START_TEST(errors_never_quote_a_seed)
{
    ck_assert_ptr_null(strstr(syntax_error(BYTES("{\"seed\" \"c0ffeec0ffee\"}")), "c0ffee"));
    ck_assert_ptr_null(strstr(syntax_error(BYTES("{\"seed\": \"c0ffeec0ffee\n\"}")), "c0ffee"));
    ck_assert_ptr_null(
        read_as(&pph__v1__create__descriptor, "{'family': 'prf', 'seed': 'c0ffeeg'}"));
    ck_assert_ptr_null(strstr(fault.text, "c0ffee"));
}
END_TEST

START_TEST(any_editor_may_save_the_text)
{
    assert_json(pph_json_parse(BYTES("\xef\xbb\xbf[1,\r\n2]\r\n"), &fault), "[1, 2]");
    assert_json(pph_json_parse(BYTES("\xff\xfe[\0]\0\r\0\n\0"), &fault), "[]");
    assert_json(pph_json_parse(BYTES("\0{\0}"), &fault), "{}");
}
END_TEST

START_TEST(a_fault_is_one_line_of_utf8)
{
    char accents[2 * sizeof fault.text + 1] = "";

    pph_fault_set(&fault, FAULT(LIMIT), "%s", "caf\xc3\xa9\n\x1b");
    pph_fault_prefix(&fault, "item %d", 3);
    ck_assert_str_eq(fault.text, "item 3: caf\xc3\xa9??");
    ck_assert_int_eq(fault.code, FAULT(LIMIT));

    /* Too long for the fault, which has to cut it in mid-character. */
    for (size_t i = 0; i + 1 < sizeof accents; i++)
        accents[i] = "\xc3\xa9"[i % 2];
    pph_fault_set(&fault, FAULT(LIMIT), "%s", accents);
    ck_assert(pph_text_is_utf8((uint8_t *)fault.text, strlen(fault.text)));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, free_arena);
    add_table_test(tests, a_record_survives_the_wire_and_text, records);
    tcase_add_test(tests, numbers_may_be_strings);
    tcase_add_test(tests, enums_are_words_and_lists_are_always_there);
    add_table_test(tests, a_mistake_is_named, mistakes);
    tcase_add_test(tests, a_syntax_error_names_its_line);
    tcase_add_test(tests, errors_never_quote_a_seed);
    tcase_add_test(tests, any_editor_may_save_the_text);
    tcase_add_test(tests, a_fault_is_one_line_of_utf8);
}
