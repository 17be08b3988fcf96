// What the SDK's headers promise XS of the C library. Stands in for the SDK's file of this name, which needs FreeRTOS.
#include "xsPlatform.h"

// For the interpreter, the interrupts and the SoftDevice, which all share one stack.
#define STACK_BYTES (16 * 1024)

extern char __HeapBase[];

void *_sbrk(ptrdiff_t bytes) {
  static char *heap_end = __HeapBase;
  if (bytes > (char *)&__StackTop - heap_end - STACK_BYTES) return (void *)-1;
  heap_end += bytes;
  return heap_end - bytes;
}

void *pvPortMalloc(size_t bytes) { return malloc(bytes); }

void *pvPortCalloc(size_t count, size_t bytes) { return calloc(count, bytes); }

void *pvPortRealloc(void *block, size_t bytes) { return realloc(block, bytes); }

void vPortFree(void *block) { free(block); }

// The UART belongs to the host, so the engine's messages have nowhere to go. This also keeps stdio out of the image.
void modLog_transmit(const char *message) {}

int vprintf(const char *format, va_list arguments) { return 0; }

void nrf52_reboot(uint32_t kind) { NVIC_SystemReset(); }

uint32_t espRead32be(const void *address) { return __REV(__UNALIGNED_UINT32_READ(address)); }
