libfamily_la_SOURCES += \
	daemon/family/pph/sparse.c daemon/family/pph/sparse.h \
	daemon/family/pph/sparse_bound.c daemon/family/pph/sparse_bound.h \
	daemon/family/pph/sparse_plan.c \
	daemon/family/pph/sparse_sampler.c daemon/family/pph/sparse_sampler.h \
	daemon/family/pph/sparse_search.c daemon/family/pph/sparse_search.h
