// A product on the driver: it sends each line from the phone back in upper case, and sleeps whenever it can.
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "bl100.h"
#include "board.h"

// From the module's start until it listens.
#define START_US 20000
#define POLL_US 500

static uint8_t inbox[512];
static size_t inbox_length;

static void on_data(uint8_t byte) {
  if (inbox_length < sizeof inbox) inbox[inbox_length++] = (uint8_t)toupper(byte);
}

static void on_status(const char *line) {
  fprintf(stderr, "status: %s\n", line);
  // Half a line from a phone that has gone must not become the start of the next phone's.
  if (strcmp(line, "AT:CNN-3") == 0) inbox_length = 0;
}

static void answer_lines(void) {
  for (;;) {
    const uint8_t *end = memchr(inbox, '\n', inbox_length);
    if (!end && inbox_length < sizeof inbox) return;
    size_t length = end ? (size_t)(end - inbox) + 1 : inbox_length;
    bl100_send(inbox, length);
    inbox_length -= length;
    memmove(inbox, inbox + length, inbox_length);
  }
}

int main(void) {
  // This board takes 3 ms to wake up, so CDL makes BCTS warn it that much earlier.
  static const char *const SETUP[] = {"AT:CDL-3", "AT:REN-Shouter", "AT:VER?"};
  static bl100 module = {.on_status = on_status, .on_data = on_data};

  board_delay_us(START_US);
  for (size_t i = 0; i < sizeof SETUP / sizeof *SETUP; i++) {
    const char *reply = bl100_command(&module, SETUP[i]);
    fprintf(stderr, "%s gets %s\n", SETUP[i], reply ? reply : "no reply");
    if (!reply) return 1;
  }

  for (;;) {
    bool more = bl100_poll(&module);
    answer_lines();
    if (more)
      board_delay_us(POLL_US);
    else
      board_sleep_until_bcts();
  }
}
