include_HEADERS = client/lib/pph.h
pkgconfig_DATA = client/lib/pph.pc

lib_LTLIBRARIES += libpph.la
libpph_la_SOURCES = \
	client/lib/batch.c client/lib/batch.h \
	client/lib/call.c client/lib/call.h \
	client/lib/client.c client/lib/client.h \
	client/lib/compare.c \
	client/lib/instance.c \
	client/lib/result.c client/lib/result.h \
	client/lib/status.h \
	client/lib/stream.c \
	client/lib/transport.c client/lib/transport.h
libpph_la_LIBADD = libproto.la
libpph_la_LDFLAGS = -version-info 0:0:0 -no-undefined

noinst_PROGRAMS += client/examples/drift
client_examples_drift_SOURCES = client/examples/drift.c
client_examples_drift_LDADD = libpph.la
