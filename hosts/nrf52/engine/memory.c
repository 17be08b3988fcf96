// The small C library fills and moves memory a byte at a time, and XS does both at every call of a function.
#include <stddef.h>
#include <stdint.h>

// The CPU reads and writes a word at any address.
typedef uint32_t __attribute__((aligned(1), may_alias)) Word;
#define BLOCK_BYTES (4 * sizeof(Word))

void *__wrap_memset(void *start, int value, size_t bytes) {
  uint8_t *to = start, *end = to + bytes;
  Word word = (uint8_t)value * 0x01010101u;
  for (uint8_t *blocks_end = end - bytes % BLOCK_BYTES; to != blocks_end; to += BLOCK_BYTES) {
    Word *words = (Word *)to;
    words[0] = words[1] = words[2] = words[3] = word;
  }
  while (to != end) *to++ = value;
  return start;
}

void *__wrap_memmove(void *start, const void *source, size_t bytes) {
  uint8_t *to = start;
  const uint8_t *from = source;
  if ((uintptr_t)to - (uintptr_t)from >= bytes) {
    const uint8_t *end = from + bytes;
    for (const uint8_t *words_end = end - bytes % sizeof(Word); from != words_end; from += 4, to += 4) {
      *(Word *)to = *(const Word *)from;
    }
    while (from != end) *to++ = *from++;
  } else {
    for (; bytes % sizeof(Word); bytes--) to[bytes - 1] = from[bytes - 1];
    for (; bytes > 0; bytes -= 4) *(Word *)(to + bytes - 4) = *(const Word *)(from + bytes - 4);
  }
  return start;
}
