#include "script.h"

#include "xsmc.h"

Bytes script_bytes(xsMachine *the, xsSlot *array) {
  void *data;
  xsUnsignedValue length;
  xsmcGetBufferReadable(*array, &data, &length);
  return (Bytes){data, length};
}

Bytes script_ring(xsMachine *the, xsSlot *array, uint32_t start, uint32_t length) {
  Bytes ring = script_bytes(the, array);
  if (length > ring.length || (length > 0 && start >= ring.length)) xsRangeError("outside the array");
  return ring;
}

int32_t script_integer(xsMachine *the, xsSlot *object, xsIdentifier property) {
  xsSlot value;
  xsmcGet(value, *object, property);
  return xsmcToInteger(value);
}

void script_keep(xsMachine *the, xsSlot *variable, xsSlot value) {
  // The slot holds a link of the collector's list, which the assignment overwrites.
  xsForget(*variable);
  *variable = value;
  xsRemember(*variable);
}

void copy_between_rings(Bytes to, uint32_t to_start, Bytes from, uint32_t from_start, uint32_t length) {
  while (length > 0) {
    uint32_t piece = length;
    if (piece > to.length - to_start) piece = to.length - to_start;
    if (piece > from.length - from_start) piece = from.length - from_start;
    memcpy(to.data + to_start, from.data + from_start, piece);
    to_start = (to_start + piece) % to.length;
    from_start = (from_start + piece) % from.length;
    length -= piece;
  }
}
