#include "bl100.h"

#include <string.h>

#include "board.h"

// The module needs 50 us. The rest covers a chip that has to start a clock first.
#define WAKEUP_LEAD_US 2000
#define WAKEUP_TAIL_US 50
// A command that writes flash may take 500 ms to answer.
#define REPLY_TIMEOUT_MS 1000

typedef enum { NO_MATCH, MAY_MATCH, MATCH } match;

// '#' stands for a digit, and '*' for text up to the CR.
static const char *const STATUS_LINES[] = {"AT:CNN-#\r\n", "AT:CPU-#\r\n", "AT:LINK-#\r\n", "AT:SHOW-######\r\n"};
static const char *const VERDICTS[] = {"AT:OK\r\n", "AT:WRONG\r\n", "AT:ERP\r\n", "AT:DENY\r\n"};

#define COUNT(array) (sizeof(array) / sizeof *(array))

static void begin_burst(void) {
  board_set_wakeup(false);
  board_delay_us(WAKEUP_LEAD_US);
}

static void put(const void *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) board_uart_put(((const uint8_t *)bytes)[i]);
}

// WAKEUP rising ends the burst, so a command may follow data without a further pause.
static void end_burst(void) {
  board_uart_drain();
  board_delay_us(WAKEUP_TAIL_US);
  board_set_wakeup(true);
}

static match compare(const char *pattern, const char *text, size_t length) {
  for (size_t i = 0; i < length; i++) {
    if (*pattern == '*' && text[i] >= ' ' && text[i] <= '~') continue;
    if (*pattern == '*') pattern++;
    bool fits = *pattern == '#' ? text[i] >= '0' && text[i] <= '9' : *pattern && text[i] == *pattern;
    if (!fits) return NO_MATCH;
    pattern++;
  }
  return *pattern ? MAY_MATCH : MATCH;
}

static match compare_any(const bl100 *module, const char *const *patterns, size_t count) {
  match best = NO_MATCH;
  for (size_t i = 0; i < count; i++) {
    match result = compare(patterns[i], module->held, module->held_length);
    if (result > best) best = result;
  }
  return best;
}

// A reply is a verdict, or begins as its command does: "AT:REN?" gets "AT:REN-Kettle".
static match compare_reply(const bl100 *module) {
  if (!module->command) return NO_MATCH;
  match verdict = compare_any(module, VERDICTS, COUNT(VERDICTS));
  size_t name = strcspn(module->command, "?");
  if (!module->command[name]) return verdict;
  if (memcmp(module->held, module->command, name < module->held_length ? name : module->held_length)) return verdict;
  return module->held_length <= name ? MAY_MATCH : compare("-*\r\n", module->held + name, module->held_length - name);
}

static void release_first_byte(bl100 *module) {
  module->on_data((uint8_t)module->held[0]);
  memmove(module->held, module->held + 1, --module->held_length);
}

// A status line may come in the middle of the phone's message, so every byte may be the start of one.
static void sort(bl100 *module, uint8_t byte) {
  if (module->held_length == BL100_LONGEST_LINE) release_first_byte(module);
  module->held[module->held_length++] = (char)byte;
  while (module->held_length) {
    match reply = compare_reply(module);
    match status = compare_any(module, STATUS_LINES, COUNT(STATUS_LINES));
    if (reply == MATCH || status == MATCH) {
      module->held[module->held_length - 2] = '\0';
      module->held_length = 0;
      if (status == MATCH) module->on_status(module->held);
      if (reply == MATCH) {
        strcpy(module->reply, module->held);
        module->command = NULL;
      }
    } else if (reply == NO_MATCH && status == NO_MATCH) {
      release_first_byte(module);
    } else {
      return;
    }
  }
}

bool bl100_poll(bl100 *module) {
  // BCTS is read first: if it is high, all that the module sent is in the UART's buffer by now.
  bool sending = board_bcts_is_low();
  for (int byte; (byte = board_uart_get()) >= 0;) sort(module, (uint8_t)byte);
  // BCTS never rises within a line, so what is still held is data that ends in "A" or the like.
  if (!sending && !board_bcts_is_low())
    while (module->held_length) release_first_byte(module);
  return sending || module->held_length;
}

const char *bl100_command(bl100 *module, const char *command) {
  bl100_poll(module);
  begin_burst();
  put(command, strlen(command));
  put("\r\n", 2);
  end_burst();

  module->command = command;
  for (int ms = 0; module->command && ms < REPLY_TIMEOUT_MS; ms++) {
    board_delay_us(1000);
    bl100_poll(module);
  }
  bool answered = !module->command;
  module->command = NULL;
  return answered ? module->reply : NULL;
}

void bl100_send(const uint8_t *bytes, size_t length) {
  begin_burst();
  board_uart_put(BL100_HEADER);
  put(bytes, length);
  end_burst();
}
