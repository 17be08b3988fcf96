// Offers the received bytes to the firmware, a stretch at a time, straight from the receiver's ring.
#pragma once

#include "../system/script.h"

// Something that happened at a position of the ring, in this order.
typedef struct {
  uint32_t position;
  // Bytes lost to framing errors.
  uint32_t damaged;
  bool ends_burst;
  // Places in the ring that hold no data.
  uint32_t unused;
} Mark;

// For the wires' interrupts, or under their lock. Positions never go back.
void backlog_mark(Mark mark);

// Makes at most one call to the firmware's UartListener.
void backlog_serve(xsMachine *the, xsSlot *listener);
