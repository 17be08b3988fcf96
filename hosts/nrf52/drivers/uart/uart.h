// The UART as a whole. Receiving is in receiver.c, bursts.c and backlog.c, and sending in transmitter.c.
#pragma once

#include "../system/script.h"

extern xsSlot uart_listener;

void uart_serve_fence(xsMachine *the);

// The receiver or the transmitter has started or stopped.
void uart_serve_activity(xsMachine *the);

// The CPU is about to halt, and cannot answer WAKEUP meanwhile.
void uart_expect_halt(void);
