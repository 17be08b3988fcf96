// Who has which part of the chip, and what all drivers share. The SoftDevice has TIMER0, RTC0 and PPI from 17 up.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mc.defines.h"
#include "nrf.h"
#include "nrf_error.h"
#include "nrf_gpio.h"

// Each direction has its own UARTE, so that either can be off while the other works.
#define RX_UARTE NRF_UARTE0
#define TX_UARTE NRF_UARTE1
#define ERROR_COUNTER NRF_TIMER1
#define GAP_TIMER NRF_TIMER2
#define BYTE_COUNTER NRF_TIMER3
#define LEAD_TIMER NRF_TIMER4
#define ERROR_DELAY NRF_EGU0
#define CLOCK_RTC NRF_RTC1

// BYTE_COUNTER's registers.
enum { COUNT_NOW, COUNT_FOR_CHUNK, COUNT_FOR_RTS, COUNT_AT_GAP, COUNT_AT_ERROR };

typedef enum {
  PPI_COUNT_BYTE,
  PPI_RESTART_GAP,
  PPI_END_GAP,
  PPI_COUNT_ERROR,
  PPI_LOCATE_ERROR,
  PPI_WAKE_RECEIVER,
  PPI_WAKE_ONCE,
  PPI_END_LEAD,
} PpiChannel;
#define PPI_WAKE_GROUP 0

// The UART's and the pins' interrupts share the highest priority that the SoftDevice leaves, so none interrupts
// another. They may not call the SoftDevice.
#define WIRE_PRIORITY 2
#define LOW_PRIORITY 6

// Keeps those interrupts away for a few microseconds. The radio's go on.
static inline void lock_wires(void) { __set_BASEPRI(WIRE_PRIORITY << (8 - __NVIC_PRIO_BITS)); }
static inline void unlock_wires(void) { __set_BASEPRI(0); }

static inline void enable_interrupt(IRQn_Type interrupt, uint32_t priority) {
  NVIC_SetPriority(interrupt, priority);
  NVIC_EnableIRQ(interrupt);
}

// Whether a peripheral's event has happened. Clears it.
static inline bool take_event(volatile uint32_t *event) {
  if (!*event) return false;
  *event = 0;
  (void)*event; // Waits for the write, or the interrupt would come again.
  return true;
}

// Lets an event trigger a task, and a second one unless that is NULL.
static inline void ppi_assign(PpiChannel channel, volatile uint32_t *event, volatile uint32_t *task,
                              volatile uint32_t *second_task) {
  NRF_PPI->CH[channel].EEP = (uintptr_t)event;
  NRF_PPI->CH[channel].TEP = (uintptr_t)task;
  NRF_PPI->FORK[channel].TEP = (uintptr_t)second_task;
}

static inline void ppi_connect(PpiChannel channel, volatile uint32_t *event, volatile uint32_t *task,
                               volatile uint32_t *second_task) {
  ppi_assign(channel, event, task, second_task);
  NRF_PPI->CHENSET = 1u << channel;
}

static inline void set_up_microsecond_timer(NRF_TIMER_Type *timer) {
  timer->BITMODE = TIMER_BITMODE_BITMODE_32Bit;
  timer->PRESCALER = 4; // 16 MHz / 2^4
}

static inline void start_counter(NRF_TIMER_Type *timer) {
  timer->MODE = TIMER_MODE_MODE_LowPowerCounter;
  timer->BITMODE = TIMER_BITMODE_BITMODE_32Bit;
  timer->TASKS_START = 1;
}

// Sets the level first, so that the pin never shows the other.
static inline void drive_pin(uint32_t pin, bool high) {
  nrf_gpio_pin_write(pin, high);
  nrf_gpio_cfg_output(pin);
}

// For a SoftDevice call that can fail only through a defect of ours. A restart is the way back to a known state.
static inline void check(uint32_t result) {
  if (result != NRF_SUCCESS) NVIC_SystemReset();
}
