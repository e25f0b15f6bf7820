dist_pkgdata_DATA += proto/pph.proto

BUILT_SOURCES += proto/pph.pb-c.h
CLEANFILES += proto/pph.pb-c.c proto/pph.pb-c.h

proto/pph.pb-c.c: proto/pph.proto
	$(AM_V_GEN)$(MKDIR_P) proto && \
	$(PROTOC_C) --proto_path=$(srcdir)/proto --c_out=proto $(srcdir)/proto/pph.proto
proto/pph.pb-c.h: proto/pph.pb-c.c
	@:

# Generated code is not held to our warnings.
noinst_LTLIBRARIES += libschema.la
nodist_libschema_la_SOURCES = proto/pph.pb-c.c proto/pph.pb-c.h
libschema_la_CFLAGS = $(BASE_CFLAGS)

noinst_LTLIBRARIES += libproto.la
libproto_la_SOURCES = \
	proto/arena.c proto/arena.h \
	proto/fault.c proto/fault.h \
	proto/frame.c proto/frame.h \
	proto/from_json.c proto/to_json.c proto/json.h \
	proto/hot.c proto/hot.h \
	proto/reflect.c proto/reflect.h
libproto_la_LIBADD = libschema.la libcommon.la $(PROTOBUF_LIBS) $(JANSSON_LIBS) -lm
