include_HEADERS = client/lib/pph.h
