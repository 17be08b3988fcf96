// A driver for the module in C99. It needs no heap and no operating system, only board.h.
#ifndef BL100_H
#define BL100_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BL100_LONGEST_LINE 64

// Goes in front of each message, so that none can begin with "AT:". The app has to drop it.
#define BL100_HEADER '>'

// Set the two callbacks, and leave the rest zero. A callback must not call the driver.
typedef struct {
  // A status line such as "AT:CNN-2", without its CR LF.
  void (*on_status)(const char *line);
  // A byte from the phone.
  void (*on_data)(uint8_t byte);

  // Bytes that may yet turn out to be a line of the module's.
  char held[BL100_LONGEST_LINE + 1];
  size_t held_length;
  // The command that waits for its reply.
  const char *command;
  char reply[BL100_LONGEST_LINE + 1];
} bl100;

// Sends a command such as "AT:VER?". Returns its reply without CR LF, or NULL if none came.
// It is not for AT:HELP and AT:ADV?, whose replies are not one line of text.
// An action such as AT:CNN-D in the wrong state is answered by a status line alone, and so gives NULL.
const char *bl100_command(bl100 *module, const char *command);

// Sends a message to the phone, behind BL100_HEADER.
void bl100_send(const uint8_t *bytes, size_t length);

// Passes what has arrived to the callbacks. Returns true while the module has more to send.
bool bl100_poll(bl100 *module);

#endif
