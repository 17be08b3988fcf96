#include "advertiser.h"

#include "../system/chip.h"
#include "../system/script.h"
#include "stack.h"

#define RANDOM_STATIC_BITS 0xC0
#define FIRST_CHANNEL 37

static uint8_t handle = BLE_GAP_ADV_SET_HANDLE_NOT_SET;
// The SoftDevice reads these for as long as it advertises.
static uint8_t data[BLE_GAP_ADV_SET_DATA_SIZE_MAX], scan_response[BLE_GAP_ADV_SET_DATA_SIZE_MAX];
static int8_t power;
static enum { STOPPED, RUNNING, CONNECTING } state;

static void apply_power(void) {
  if (handle != BLE_GAP_ADV_SET_HANDLE_NOT_SET)
    check(sd_ble_gap_tx_power_set(BLE_GAP_TX_POWER_ROLE_ADV, handle, power));
}

void advertiser_set_power(int8_t dbm) {
  power = dbm;
  apply_power();
}

void advertiser_connected(void) { state = STOPPED; }

static void stop(void) {
  if (state != RUNNING) return;
  uint32_t result = sd_ble_gap_adv_stop(handle);
  // Only a phone ends advertising unasked, and its event is on the way.
  state = result == NRF_ERROR_INVALID_STATE ? CONNECTING : STOPPED;
  if (state == STOPPED) check(result);
}

// Nordic gives each chip a random number, and no address from the IEEE.
static ble_gap_addr_t chip_address(void) {
  ble_gap_addr_t address = {.addr_type = BLE_GAP_ADDR_TYPE_RANDOM_STATIC};
  for (int at = 0; at < BLE_GAP_ADDR_LEN; at++) address.addr[at] = NRF_FICR->DEVICEADDR[at / 4] >> at % 4 * 8;
  address.addr[BLE_GAP_ADDR_LEN - 1] |= RANDOM_STATIC_BITS;
  return address;
}

static void set_address(ble_gap_addr_t address) {
  uint32_t result;
  // It is busy only while it winds up the last advertising event.
  while ((result = sd_ble_gap_addr_set(&address)) == NRF_ERROR_BUSY) continue;
  if (result != BLE_ERROR_GAP_INVALID_BLE_ADDR) return check(result);
  // A saved address that the SoftDevice refuses must not become a restart loop.
  address = chip_address();
  check(sd_ble_gap_addr_set(&address));
}

static uint32_t start_of_last_structure(uint32_t length) {
  uint32_t start = 0;
  while (start + 1 + data[start] < length) start += 1 + data[start];
  return start;
}

// The SoftDevice refuses some structures that a user may add, such as a list of one and a half UUIDs.
// Those are left out, from the end, so that a saved setting cannot keep the module off the air.
static void configure(uint32_t length, uint32_t response_length, const ble_gap_adv_params_t *parameters) {
  for (;; length = start_of_last_structure(length)) {
    ble_gap_adv_data_t packets = {
        .adv_data = {.p_data = length ? data : NULL, .len = length},
        .scan_rsp_data = {.p_data = response_length ? scan_response : NULL, .len = response_length},
    };
    uint32_t result = sd_ble_gap_adv_set_configure(&handle, &packets, parameters);
    if (result == NRF_SUCCESS || length == 0) return check(result);
  }
}

// Returns its length.
static uint32_t copy_packet(xsMachine *the, xsSlot *advertising, xsIdentifier property, uint8_t *packet) {
  xsSlot array = xsGet(*advertising, property);
  Bytes bytes = script_bytes(the, &array);
  if (bytes.length > BLE_GAP_ADV_SET_DATA_SIZE_MAX) xsRangeError("advertising data too long");
  memcpy(packet, bytes.data, bytes.length);
  return bytes.length;
}

void xs_radio_advertise(xsMachine *the) {
  stop();
  if (state == CONNECTING) return;

  xsSlot *advertising = &xsArg(0);
  bool is_random = script_integer(the, advertising, xsID_randomAddress);
  ble_gap_addr_t address = {.addr_type = is_random ? BLE_GAP_ADDR_TYPE_RANDOM_STATIC : BLE_GAP_ADDR_TYPE_PUBLIC};
  memcpy(address.addr, script_ring(the, &xsArg(1), 0, BLE_GAP_ADDR_LEN).data, BLE_GAP_ADDR_LEN);
  set_address(address);

  ble_gap_adv_params_t parameters = {
      .properties.type = BLE_GAP_ADV_TYPE_CONNECTABLE_SCANNABLE_UNDIRECTED,
      .interval = script_integer(the, advertising, xsID_interval),
      .primary_phy = BLE_GAP_PHY_1MBPS,
  };
  // The mask names the channels to leave out.
  parameters.channel_mask[FIRST_CHANNEL / 8] = ~script_integer(the, advertising, xsID_channels) << FIRST_CHANNEL % 8;
  uint32_t length = copy_packet(the, advertising, xsID_data, data);
  configure(length, copy_packet(the, advertising, xsID_scanResponse, scan_response), &parameters);
  apply_power();

  uint32_t result = sd_ble_gap_adv_start(handle, LINK_CONFIG_TAG);
  if (result == NRF_ERROR_CONN_COUNT) return; // A phone is connected.
  check(result);
  state = RUNNING;
}

void xs_radio_stop_advertising(xsMachine *the) { stop(); }

void xs_radio_address(xsMachine *the) {
  ble_gap_addr_t address = chip_address();
  char text[2 * BLE_GAP_ADDR_LEN + 1] = {0};
  for (int digit = 0; digit < 2 * BLE_GAP_ADDR_LEN; digit++) {
    uint8_t byte = address.addr[BLE_GAP_ADDR_LEN - 1 - digit / 2];
    text[digit] = "0123456789ABCDEF"[digit % 2 ? byte % 16 : byte / 16];
  }
  xsResult = xsString(text);
}
