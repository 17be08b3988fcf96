#include "number_text.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#define LARGEST_EXACT 9007199254740992.0
// Beyond this, every result is 0 or infinite.
#define LARGEST_EXPONENT 9999
#define NO_DIGIT 36

static char character_of(uint32_t digit) { return digit < 10 ? '0' + digit : 'a' + digit - 10; }

static uint32_t digit_of(char character) {
  if (character >= '0' && character <= '9') return character - '0';
  char letter = character | 0x20;
  return letter >= 'a' && letter <= 'z' ? letter - 'a' + 10 : NO_DIGIT;
}

const char *integer_to_text(int32_t value, uint32_t radix, char buffer[NUMBER_TEXT_BYTES]) {
  char *text = &buffer[NUMBER_TEXT_BYTES - 1];
  *text = 0;
  uint32_t rest = value < 0 ? -(uint32_t)value : (uint32_t)value;
  do *--text = character_of(rest % radix);
  while (rest /= radix);
  if (value < 0) *--text = '-';
  return text;
}

const char *number_to_text(double value, uint32_t radix, char buffer[NUMBER_TEXT_BYTES]) {
  if (isnan(value)) return "NaN";
  if (isinf(value)) return value < 0 ? "-Infinity" : "Infinity";
  double rest = fabs(value);
  if (rest >= LARGEST_EXACT || rest != floor(rest)) return NULL;

  char *text = &buffer[NUMBER_TEXT_BYTES - 1];
  *text = 0;
  do {
    double digit = fmod(rest, radix);
    *--text = character_of(digit);
    rest = (rest - digit) / radix;
  } while (rest > 0);
  if (value < 0) *--text = '-';
  return text;
}

// Appends the digits to `*value`, and returns how many there were.
static int32_t take_digits(const char **text, uint32_t radix, double *value) {
  int32_t count = 0;
  for (; digit_of(**text) < radix; count++) *value = *value * radix + digit_of(*(*text)++);
  return count;
}

static int32_t take_sign(const char **text) {
  if (**text != '-' && **text != '+') return 1;
  return *(*text)++ == '-' ? -1 : 1;
}

static int32_t take_exponent(const char **text) {
  if ((**text | 0x20) != 'e') return 0;
  const char *rest = *text + 1;
  double size = 0;
  int32_t sign = take_sign(&rest);
  if (take_digits(&rest, 10, &size) == 0) return 0;
  *text = rest;
  return sign * (size < LARGEST_EXPONENT ? (int32_t)size : LARGEST_EXPONENT);
}

static double take_decimal(const char **text) {
  double value = 0, scale = 1;
  int32_t whole_digits = take_digits(text, 10, &value), decimals = 0;
  if (**text == '.') {
    ++*text;
    decimals = take_digits(text, 10, &value);
  }
  if (whole_digits + decimals == 0) return NAN;
  int32_t exponent = take_exponent(text) - decimals;
  if (value == 0) return 0;
  for (int32_t left = exponent < 0 ? -exponent : exponent; left > 0; left--) scale *= 10;
  return exponent < 0 ? value / scale : value * scale;
}

static uint32_t radix_of_prefix(const char *text) {
  if (text[0] != '0') return 10;
  char letter = text[1] | 0x20;
  return letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 10;
}

double number_from_text(const char **text) {
  uint32_t radix = radix_of_prefix(*text);
  if (radix != 10) {
    double value = 0;
    *text += 2;
    return take_digits(text, radix, &value) > 0 ? value : NAN;
  }
  int32_t sign = take_sign(text);
  if (strncmp(*text, "Infinity", strlen("Infinity")) != 0) return sign * take_decimal(text);
  *text += strlen("Infinity");
  return sign * INFINITY;
}
