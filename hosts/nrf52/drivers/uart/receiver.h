// RX, WAKEUP and RTS. EasyDMA runs round one ring without the CPU, and a counter tells how far it has come.
// A position counts from the start and wraps at 32 bits; modulo the ring's size it is an index.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define RECEIVER_RING_BYTES 32768u

extern uint8_t receiver_ring[RECEIVER_RING_BYTES];

static inline bool is_before(uint32_t position, uint32_t other) { return (int32_t)(position - other) < 0; }

// Called in the wires' interrupts, or under their lock.
typedef struct {
  // WAKEUP has risen at this position. The next byte will lie `unused` places further on.
  void (*burst_ended)(uint32_t position, uint32_t unused);
  void (*rts_changed)(bool is_high);
  // The UARTE has reported one error or more.
  void (*errors_came)(void);
} ReceiverListener;

// For the event loop.

// The first call starts the receiver. `rate` is the register's value.
void receiver_configure(uint32_t rate, bool flow, const ReceiverListener *listener);
// While it stands by, the fall of WAKEUP starts it with no help from the CPU; once it is off, an interrupt has to.
bool receiver_is_standing_by(void);
void receiver_stand_by(void);
void receiver_end_standby(void);
// For good, before system off.
void receiver_shut_down(void);

// For anyone.

bool receiver_is_listening(void);

// For the wires' interrupts, or under their lock.

void receiver_follow_wakeup(void);
// Takes note if the hardware has started the receiver by itself.
void receiver_catch_up(void);
// Where the next byte will go.
uint32_t receiver_position(void);
// The position for a value of BYTE_COUNTER.
uint32_t receiver_position_at(uint32_t count);
// Posts EVENT_UART_RECEIVED once `chunk_end` is reached, and raises RTS from `rts_limit` on.
void receiver_watch(uint32_t chunk_end, uint32_t rts_limit);
