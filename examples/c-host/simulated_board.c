// board.h for the simulator. Each call is a line to simulated-board.js, which answers with a number.
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

static int call(const char *name, unsigned long argument) {
  int result;
  printf("%s %lu\n", name, argument);
  fflush(stdout);
  if (scanf("%d", &result) != 1) exit(0);
  return result;
}

void board_set_wakeup(bool high) { call("wakeup", high); }
bool board_bcts_is_low(void) { return call("bcts", 0) == 0; }
void board_delay_us(uint32_t us) { call("delay", us); }
void board_uart_put(uint8_t byte) { call("put", byte); }
void board_uart_drain(void) { call("drain", 0); }
int board_uart_get(void) { return call("get", 0); }
void board_sleep_until_bcts(void) { call("sleep", 0); }
