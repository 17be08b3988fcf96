#include "stack.h"

#include "../system/chip.h"
#include "../system/softdevice.h"

// Each characteristic's value, declaration and descriptor, and the two services that the SoftDevice adds.
#define ATTRIBUTE_TABLE_BYTES (MAX_CHARACTERISTICS * (MAX_VALUE_BYTES + 96) + 1024)

extern char __data_start__[];

static void configure(uint32_t id, ble_cfg_t config) { check(sd_ble_cfg_set(id, &config, (uintptr_t)__data_start__)); }

static void configure_link(uint32_t id, ble_conn_cfg_t config) {
  config.conn_cfg_tag = LINK_CONFIG_TAG;
  configure(id, (ble_cfg_t){.conn_cfg = config});
}

void stack_start(void) {
  softdevice_start();
  ble_gap_conn_cfg_t link = {.conn_count = 1, .event_length = EVENT_LENGTH_US / 1250};
  configure_link(BLE_CONN_CFG_GAP, (ble_conn_cfg_t){.params.gap_conn_cfg = link});
  configure(BLE_GAP_CFG_ROLE_COUNT,
            (ble_cfg_t){.gap_cfg.role_count_cfg = {.adv_set_count = 1, .periph_role_count = 1}});
  configure_link(BLE_CONN_CFG_GATT, (ble_conn_cfg_t){.params.gatt_conn_cfg.att_mtu = MAX_MTU});
  configure_link(BLE_CONN_CFG_GATTS, (ble_conn_cfg_t){.params.gatts_conn_cfg.hvn_tx_queue_size = NOTIFICATION_QUEUE});
  configure(BLE_GATTS_CFG_ATTR_TAB_SIZE, (ble_cfg_t){.gatts_cfg.attr_tab_size.attr_tab_size = ATTRIBUTE_TABLE_BYTES});

  uint32_t application_ram = (uintptr_t)__data_start__;
  check(sd_ble_enable(&application_ram));
  // For every connection, since Nordic does not say that this may change while the radio is in use.
  check(sd_ble_opt_set(BLE_COMMON_OPT_CONN_EVT_EXT, &(ble_opt_t){.common_opt.conn_evt_ext.enable = true}));
}
