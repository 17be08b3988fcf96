// Runs the parts of hosts/nrf52/engine/ that need no SDK. Prints one line for each argument after the first.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "number_text.h"

#define AREA_BYTES 48

void *__wrap_memset(void *start, int value, size_t bytes);
void *__wrap_memmove(void *start, const void *source, size_t bytes);

static void print_number(const char *job, const char *argument) {
  char buffer[NUMBER_TEXT_BYTES], *rest;
  double value = strtod(argument, &rest);
  uint32_t radix = atoi(rest + 1);
  const char *text =
      strcmp(job, "integer") == 0 ? integer_to_text(value, radix, buffer) : number_to_text(value, radix, buffer);
  puts(text ? text : "refused");
}

static void read_number(const char *text) {
  double value = number_from_text(&text);
  printf("%.17g\n", *text ? strtod("nan", NULL) : value);
}

static bool matches_the_library(size_t to, size_t from, size_t bytes) {
  uint8_t ours[2 * AREA_BYTES], theirs[2 * AREA_BYTES];
  for (size_t at = 0; at < sizeof ours; at++) ours[at] = theirs[at] = at;
  memmove(theirs + to, theirs + from, bytes);
  if (__wrap_memmove(ours + to, ours + from, bytes) != ours + to || memcmp(ours, theirs, sizeof ours)) return false;
  memset(theirs + to, 0x1A5 + from, bytes);
  return __wrap_memset(ours + to, 0x1A5 + from, bytes) == ours + to && !memcmp(ours, theirs, sizeof ours);
}

static void try_memory(void) {
  int agreed = 0;
  for (size_t to = 0; to < AREA_BYTES; to++)
    for (size_t from = 0; from < AREA_BYTES; from++)
      for (size_t bytes = 0; bytes < AREA_BYTES; bytes++) agreed += matches_the_library(to, from, bytes);
  printf("%d\n", agreed);
}

int main(int count, char **words) {
  if (strcmp(words[1], "memory") == 0) try_memory();
  for (int at = 2; at < count; at++) {
    if (strcmp(words[1], "read") == 0) {
      read_number(words[at]);
    } else {
      print_number(words[1], words[at]);
    }
  }
}
