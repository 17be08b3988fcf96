// The UART as a whole. Receiving is in receiver.c, bursts.c and backlog.c, and sending in transmitter.c.
#pragma once

#include "../system/script.h"

void uart_serve_received(xsMachine *the);

void uart_serve_fence(xsMachine *the);

// The receiver or the transmitter has started or stopped.
void uart_serve_activity(xsMachine *the);
