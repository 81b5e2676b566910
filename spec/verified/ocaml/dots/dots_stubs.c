#include <caml/alloc.h>
#include <caml/mlvalues.h>
#include <gmp.h>
#include <zarith.h>

_Static_assert(GMP_NUMB_BITS == 64, "a sum takes two limbs");

/* The exact sum, or None if a number is longer than a word or the sum overflows. Zarith keeps a short number unboxed. */
value odecert_dots_in_words(value pairs) {
  __int128 sum = 0;
  for (; Is_block(pairs); pairs = Field(pairs, 1)) {
    value a = Field(Field(pairs, 0), 0), b = Field(Field(pairs, 0), 1);
    for (; Is_block(a) && Is_block(b); a = Field(a, 1), b = Field(b, 1)) {
      value x = Field(a, 0), y = Field(b, 0);
      if (Is_block(x) || Is_block(y)) return Val_none;
      if (__builtin_add_overflow(sum, (__int128)Long_val(x) * Long_val(y), &sum)) return Val_none;
    }
  }
  unsigned __int128 size = sum < 0 ? -(unsigned __int128)sum : (unsigned __int128)sum;
  mp_limb_t limbs[2] = {(mp_limb_t)size, (mp_limb_t)(size >> 64)};
  mpz_t exact;
  mpz_roinit_n(exact, limbs, sum < 0 ? -2 : 2);
  return caml_alloc_some(ml_z_from_mpz(exact));
}
