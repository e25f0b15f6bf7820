check_LTLIBRARIES += librig.la
librig_la_SOURCES = tests/service/rig.c tests/service/rig.h
librig_la_CFLAGS = $(TEST_CFLAGS)

SERVICE_LIBS = librig.la libmodel.la libtesting.la libservice.la
SERVICE_TESTS = tests/service/test_calls tests/service/test_stream
check_PROGRAMS += $(SERVICE_TESTS)
TESTS += $(SERVICE_TESTS)

tests_service_test_calls_SOURCES = tests/service/test_calls.c
tests_service_test_calls_CFLAGS = $(TEST_CFLAGS)
tests_service_test_calls_LDADD = $(SERVICE_LIBS)

tests_service_test_stream_SOURCES = tests/service/test_stream.c
tests_service_test_stream_CFLAGS = $(TEST_CFLAGS)
tests_service_test_stream_LDADD = $(SERVICE_LIBS)
