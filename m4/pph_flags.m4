# PPH_ADD_CFLAGS(VARIABLE, FLAGS)
# Appends to VARIABLE each of FLAGS that the compiler takes.
AC_DEFUN([PPH_ADD_CFLAGS], [
  for pph_flag in m4_normalize([$2]); do
    AC_MSG_CHECKING([whether $CC takes $pph_flag])
    pph_saved=$CFLAGS
    CFLAGS="$CFLAGS -Werror $pph_flag"
    AC_COMPILE_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
      [AC_MSG_RESULT([yes]); $1="$$1 $pph_flag"], [AC_MSG_RESULT([no])])
    CFLAGS=$pph_saved
  done
])

# PPH_KERNEL(NAME, FLAGS, STATEMENTS)
# Sets NAME_CFLAGS, and the macro and conditional HAVE_NAME, if STATEMENTS build with FLAGS.
AC_DEFUN([PPH_KERNEL], [
  AC_MSG_CHECKING([whether to build the $1 kernel])
  pph_have=no
  AS_IF([test "$enable_vector" != no], [
    pph_saved=$CFLAGS
    CFLAGS="$CFLAGS $2"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <immintrin.h>]], [[$3]])], [pph_have=yes])
    CFLAGS=$pph_saved
  ])
  AC_MSG_RESULT([$pph_have])
  AS_IF([test $pph_have = yes], [
    AC_DEFINE([HAVE_$1], [1], [Define if the $1 kernel is built.])
    $1_CFLAGS="$2"
  ])
  AC_SUBST([$1_CFLAGS])
  AM_CONDITIONAL([HAVE_$1], [test $pph_have = yes])
])
