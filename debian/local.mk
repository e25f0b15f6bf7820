EXTRA_DIST += \
	debian/changelog \
	debian/control \
	debian/copyright \
	debian/libpph-dev.examples \
	debian/libpph-dev.install \
	debian/libpph0.install \
	debian/not-installed \
	debian/pph.install \
	debian/pphd.docs \
	debian/pphd.install \
	debian/pphd.postrm \
	debian/rules \
	debian/source/format
