// Small stand-ins for large parts of XS and the C library. build.mk lists them, and the linker sends the calls here.
// What one cannot do restarts the chip, as the built-ins in the manifest's `strip` do.
#include "number_text.h"
#include "xsAll.h"

#define MAX_RADIX 36

static void left_out(void) { fxAbort(NULL, XS_DEAD_STRIP_EXIT); }

static char *copy_text(char *buffer, size_t size, const char *text) {
  if (!text) left_out();
  strlcpy(buffer, text, size);
  return buffer;
}

txString __wrap_fxIntegerToString(void *the, txInteger value, txString buffer, txSize size) {
  char digits[NUMBER_TEXT_BYTES];
  return copy_text(buffer, size, integer_to_text(value, 10, digits));
}

// A mode is asked for by `toFixed` and its like.
txString __wrap_fxNumberToString(void *the, txNumber value, txString buffer, txSize size, txByte mode,
                                 txInteger precision) {
  char digits[NUMBER_TEXT_BYTES];
  return copy_text(buffer, size, mode ? NULL : number_to_text(value, 10, digits));
}

void __wrap_fx_Number_prototype_toString(txMachine *the) {
  char digits[NUMBER_TEXT_BYTES];
  txInteger radix = mxArgc > 0 && !mxIsUndefined(mxArgv(0)) ? fxToInteger(the, mxArgv(0)) : 10;
  if (radix < 2 || radix > MAX_RADIX) mxRangeError("invalid radix");
  const char *text = NULL;
  if (mxThis->kind == XS_INTEGER_KIND) text = integer_to_text(mxThis->value.integer, radix, digits);
  if (mxThis->kind == XS_NUMBER_KIND) text = number_to_text(mxThis->value.number, radix, digits);
  if (!text) left_out();
  fxCopyStringC(the, mxResult, (txString)text);
}

// Takes any text, since it may come from the host or the phone. Only `parseFloat` asks for less than the whole.
txNumber __wrap_fxStringToNumber(void *the, txString text, txFlag whole) {
  if (!whole) left_out();
  const char *rest = fxSkipSpaces(text);
  if (!*rest) return 0;
  double value = number_from_text(&rest);
  return *fxSkipSpaces((txString)rest) ? C_NAN : value;
}

// For `**`.
txNumber __wrap_fx_pow(txNumber base, txNumber exponent) {
  left_out();
  return C_NAN;
}

// For a typed array's `sort`, and the keys of a module.
void __wrap_qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) { left_out(); }

// XS formats only the messages of errors, which nobody can read on the chip. They keep their placeholders.
int __wrap_vsnprintf(char *buffer, size_t size, const char *format, va_list arguments) {
  return strlcpy(buffer, format, size);
}

int __wrap_snprintf(char *buffer, size_t size, const char *format, ...) { return strlcpy(buffer, format, size); }
