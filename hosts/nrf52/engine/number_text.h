// Numbers as JavaScript writes and reads them, for a firmware that prints only whole ones.
#pragma once

#include <stdint.h>

// A sign, 53 binary digits and the final zero.
#define NUMBER_TEXT_BYTES 55

// Both return where the text starts in `buffer`, or a constant.
const char *integer_to_text(int32_t value, uint32_t radix, char buffer[NUMBER_TEXT_BYTES]);
// Returns NULL for a fraction, or a size of 2^53 or more.
const char *number_to_text(double value, uint32_t radix, char buffer[NUMBER_TEXT_BYTES]);

// Reads the number that `*text` starts with and moves past it, or returns NaN. It takes every form that `Number` takes.
// The result is exact for up to 15 digits times a power of ten up to 22 either way, and nearly so beyond.
double number_from_text(const char **text);
