#include "mtu.h"

#include "connection.h"
#include "stack.h"

// Most phones ask at once, and some are confused by a request that crosses theirs. Apple's own accessories wait this
// long.
#define REQUEST_DELAY_MS 1000

bool mtu_is_unreported;

static uint16_t limit, mtu, phones_offer;
static bool was_exchanged, is_request_due;

static uint32_t ask(void) {
  return was_exchanged ? NRF_SUCCESS : sd_ble_gattc_exchange_mtu_request(connection_handle, limit);
}

static void ask_now(xsMachine *the, Timer *timer) {
  is_request_due = false;
  connection_call(ask);
}

static Timer request = {.ring = ask_now};

static void schedule_request(bool is_due) {
  is_request_due = is_due;
  if (is_due)
    timer_set(&request, TICKS_IN_MS(REQUEST_DELAY_MS));
  else
    timer_cancel(&request);
}

void mtu_begin(uint32_t wanted) {
  limit = wanted < MAX_MTU ? wanted : MAX_MTU;
  mtu = BLE_GATT_ATT_MTU_DEFAULT;
  was_exchanged = false;
  schedule_request(limit > mtu);
}

void mtu_end(void) {
  mtu_is_unreported = false;
  schedule_request(false);
}

void mtu_pause_request(void) { timer_cancel(&request); }

void mtu_resume_request(void) { schedule_request(is_request_due); }

// macOS may exchange twice, with two values. The first stays unless the second is smaller, as the SoftDevice may go by
// either.
static void agree(uint16_t phones_mtu) {
  uint16_t most = was_exchanged ? mtu : limit;
  uint16_t agreed = phones_mtu < most ? phones_mtu : most;
  if (agreed < BLE_GATT_ATT_MTU_DEFAULT) agreed = BLE_GATT_ATT_MTU_DEFAULT;
  if (agreed != mtu) mtu_is_unreported = true;
  mtu = agreed;
  was_exchanged = true;
  schedule_request(false);
}

static uint32_t answer(void) {
  uint32_t result = sd_ble_gatts_exchange_mtu_reply(connection_handle, limit);
  if (result == NRF_SUCCESS) agree(phones_offer);
  return result;
}

void mtu_phone_asked(uint16_t phones_mtu) {
  phones_offer = phones_mtu;
  connection_call(answer);
}

void mtu_phone_answered(const ble_gattc_evt_t *event) {
  if (event->gatt_status == BLE_GATT_STATUS_SUCCESS) agree(event->params.exchange_mtu_rsp.server_rx_mtu);
}

void mtu_fall_back(void) { agree(BLE_GATT_ATT_MTU_DEFAULT); }

void mtu_report(xsMachine *the) {
  mtu_is_unreported = false;
  xsCall1(radio_listener, xsID_mtuChanged, xsInteger(mtu));
}
