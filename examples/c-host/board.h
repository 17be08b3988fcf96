// What the driver needs of a microcontroller. Write these for yours: simulated_board.c is the one for the simulator.
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

void board_set_wakeup(bool high);
bool board_bcts_is_low(void);

// Waits at least this long.
void board_delay_us(uint32_t us);

// Queues a byte. Bytes must leave back to back, since the module takes a pause as the end of a message.
void board_uart_put(uint8_t byte);

// Returns once the last stop bit has left, which is later than when the transmit register is empty.
void board_uart_drain(void);

// The next byte, or -1. An interrupt has to buffer them, since the module may send at any time.
int board_uart_get(void);

// Sleeps with the UART off until BCTS is low. Returns at once if it is low already, or if a byte is unread.
void board_sleep_until_bcts(void);

#endif
