UNIT_LIBS = libtesting.la libproto.la
UNIT_TESTS = \
	tests/unit/test_arena \
	tests/unit/test_buffer \
	tests/unit/test_file \
	tests/unit/test_json \
	tests/unit/test_notation \
	tests/unit/test_text \
	tests/unit/test_wire
check_PROGRAMS += $(UNIT_TESTS)
TESTS += $(UNIT_TESTS)

tests_unit_test_arena_SOURCES = tests/unit/test_arena.c
tests_unit_test_arena_CFLAGS = $(TEST_CFLAGS)
tests_unit_test_arena_LDADD = $(UNIT_LIBS)

tests_unit_test_buffer_SOURCES = tests/unit/test_buffer.c
tests_unit_test_buffer_CFLAGS = $(TEST_CFLAGS)
tests_unit_test_buffer_LDADD = $(UNIT_LIBS)

tests_unit_test_file_SOURCES = tests/unit/test_file.c
tests_unit_test_file_CFLAGS = $(TEST_CFLAGS)
tests_unit_test_file_LDADD = $(UNIT_LIBS)

tests_unit_test_json_SOURCES = tests/unit/test_json.c
tests_unit_test_json_CFLAGS = $(TEST_CFLAGS)
tests_unit_test_json_LDADD = $(UNIT_LIBS)

tests_unit_test_notation_SOURCES = tests/unit/test_notation.c
tests_unit_test_notation_CFLAGS = $(TEST_CFLAGS)
tests_unit_test_notation_LDADD = $(UNIT_LIBS)

tests_unit_test_text_SOURCES = tests/unit/test_text.c
tests_unit_test_text_CFLAGS = $(TEST_CFLAGS)
tests_unit_test_text_LDADD = $(UNIT_LIBS)

tests_unit_test_wire_SOURCES = tests/unit/test_wire.c
tests_unit_test_wire_CFLAGS = $(TEST_CFLAGS)
tests_unit_test_wire_LDADD = $(UNIT_LIBS)
