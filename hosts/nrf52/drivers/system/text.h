// Bytes as the characters 0 to 255 of an XS string. XS keeps strings as UTF-8 that ends in a zero byte, so 0x80 to
// 0xFF take two bytes each, and so does the character 0, as C0 80.
#pragma once

#include <stdint.h>

// Returns where the next character goes.
static inline char *text_put_byte(char *text, uint8_t byte) {
  if (byte > 0 && byte < 0x80) {
    *text++ = byte;
  } else {
    *text++ = 0xC0 | byte >> 6;
    *text++ = 0x80 | (byte & 0x3F);
  }
  return text;
}

// Takes one character. The result is over 255 for one that is no byte, and `text` is then of no further use.
static inline uint32_t text_take_byte(const char **text) {
  uint8_t first = *(*text)++;
  return first < 0x80 ? first : (first & 0x3Fu) << 6 | (*(*text)++ & 0x3F);
}
