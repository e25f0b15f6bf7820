man_MANS = man/libpph.3 man/pph.1 man/pphd.8 man/pphd.json.5
EXTRA_DIST += man/libpph.3.in man/pph.1.in man/pphd.8.in man/pphd.json.5.in
CLEANFILES += $(man_MANS)

man/libpph.3: man/libpph.3.in
man/pph.1: man/pph.1.in
man/pphd.8: man/pphd.8.in
man/pphd.json.5: man/pphd.json.5.in
$(man_MANS): Makefile
	$(SUBSTITUTE) $(srcdir)/$@.in >$@
