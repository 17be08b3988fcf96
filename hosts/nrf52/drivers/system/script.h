// Helpers for the border with TypeScript. What they throw is a defect of the caller, and restarts the chip.
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "mc.xs.h"
#include "xs.h"

typedef struct {
  uint8_t *data;
  uint32_t length;
} Bytes;

// A Uint8Array's contents. The engine may move them whenever it allocates.
Bytes script_bytes(xsMachine *the, xsSlot *array);

// As script_bytes, and checks that a range, which may wrap, suits the array.
Bytes script_ring(xsMachine *the, xsSlot *array, uint32_t start, uint32_t length);

int32_t script_integer(xsMachine *the, xsSlot *object, xsIdentifier property);

// Stores a value in a static variable, where the garbage collector then finds it.
void script_keep(xsMachine *the, xsSlot *variable, xsSlot value);

// Both rings wrap. Both starts lie inside them.
void copy_between_rings(Bytes to, uint32_t to_start, Bytes from, uint32_t from_start, uint32_t length);
