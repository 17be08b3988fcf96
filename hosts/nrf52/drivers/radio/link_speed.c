#include "link_speed.h"

#include "ble_hci.h"
#include "connection.h"

#define DEFAULT_DATA_LENGTH 27
// A phone runs procedures of its own at first, and refuses a request for a PHY that collides with one.
#define PHY_DELAY_MS 200
#define MAX_PHY_REQUESTS 6

static uint16_t data_length;
static uint8_t phys;
static uint32_t phy_requests;

// Each of the next two starts its procedure, or answers the phone's.

static uint32_t offer_data_length(void) {
  ble_gap_data_length_params_t lengths = {.max_tx_octets = data_length, .max_rx_octets = data_length};
  uint32_t result = sd_ble_gap_data_length_update(connection_handle, &lengths, NULL);
  if (result != NRF_ERROR_RESOURCES) return result;
  // Those do not fit in a connection event, so the SoftDevice picks the longest that do.
  return sd_ble_gap_data_length_update(connection_handle, NULL, NULL);
}

static uint32_t offer_phys(void) {
  return sd_ble_gap_phy_update(connection_handle, &(ble_gap_phys_t){.tx_phys = phys, .rx_phys = phys});
}

static void ask_for_phy(xsMachine *the, Timer *timer) {
  phy_requests++;
  connection_call(offer_phys);
}

static Timer phy_request = {.ring = ask_for_phy};

// Each wait is twice the last.
static void schedule_phy_request(void) {
  if (phys == BLE_GAP_PHY_1MBPS || phy_requests == MAX_PHY_REQUESTS) return;
  timer_set(&phy_request, TICKS_IN_MS(PHY_DELAY_MS) << phy_requests);
}

void link_speed_begin(uint32_t longest, bool allows_2m) {
  data_length = longest;
  phys = BLE_GAP_PHY_1MBPS | (allows_2m ? BLE_GAP_PHY_2MBPS : 0);
  phy_requests = 0;
  if (data_length > DEFAULT_DATA_LENGTH) connection_call(offer_data_length);
  schedule_phy_request();
}

void link_speed_end(void) { timer_cancel(&phy_request); }

void link_speed_answer_data_length(void) { connection_call(offer_data_length); }

void link_speed_answer_phy(void) {
  timer_cancel(&phy_request);
  connection_call(offer_phys);
}

void link_speed_phy_settled(uint8_t status) {
  bool collided = status == BLE_HCI_STATUS_CODE_LMP_ERROR_TRANSACTION_COLLISION ||
                  status == BLE_HCI_DIFFERENT_TRANSACTION_COLLISION;
  if (collided)
    schedule_phy_request();
  else
    timer_cancel(&phy_request);
}
