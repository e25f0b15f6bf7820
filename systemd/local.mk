EXTRA_DIST += systemd/pphd.json systemd/pphd.service.in
CLEANFILES += systemd/pphd.service

systemd/pphd.service: systemd/pphd.service.in Makefile
	$(SUBSTITUTE) $(srcdir)/systemd/pphd.service.in >$@

# Without libsystemd the daemon can neither take the socket nor say that it is ready.
if HAVE_SYSTEMD
systemdsystemunit_DATA = systemd/pphd.service
dist_systemdsystemunit_DATA = systemd/pphd.socket
dist_sysusers_DATA = systemd/pphd.conf
endif

# The configuration is the operator's: installing never replaces it, and edits survive uninstalling.
INSTALLED_CONFIG = $(DESTDIR)$(pkgsysconfdir)/pphd.json

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(pkgsysconfdir)'
	test -e '$(INSTALLED_CONFIG)' || $(INSTALL_DATA) $(srcdir)/systemd/pphd.json '$(INSTALLED_CONFIG)'

uninstall-local:
	if cmp -s $(srcdir)/systemd/pphd.json '$(INSTALLED_CONFIG)'; then rm '$(INSTALLED_CONFIG)'; fi
