#include "softdevice.h"

#include "chip.h"
#include "events.h"
#include "nrf_sdm.h"
#include "nrf_soc.h"

// Each characteristic's value, declaration and descriptor, and the two services that the SoftDevice adds.
#define ATTRIBUTE_TABLE_BYTES (MAX_CHARACTERISTICS * (MAX_VALUE_BYTES + 96) + 1024)

extern char __data_start__[];

#if MODDEF_HAS_LF_CRYSTAL
static const nrf_clock_lf_cfg_t low_frequency_clock = {
    .source = NRF_CLOCK_LF_SRC_XTAL,
    .accuracy = NRF_CLOCK_LF_ACCURACY_50_PPM,
};
#else
// Calibrated every 4 s if the temperature has changed, and every 8 s in any case.
static const nrf_clock_lf_cfg_t low_frequency_clock = {
    .source = NRF_CLOCK_LF_SRC_RC,
    .rc_ctiv = 16,
    .rc_temp_ctiv = 2,
    .accuracy = NRF_CLOCK_LF_ACCURACY_500_PPM,
};
#endif

static void softdevice_failed(uint32_t id, uint32_t address, uint32_t detail) { NVIC_SystemReset(); }

void softdevice_start(void) {
  check(sd_softdevice_enable(&low_frequency_clock, softdevice_failed));
  check(sd_power_dcdc_mode_set(MODDEF_HAS_DCDC ? NRF_POWER_DCDC_ENABLE : NRF_POWER_DCDC_DISABLE));
  enable_interrupt(SD_EVT_IRQn, LOW_PRIORITY);
}

void SD_EVT_IRQHandler(void) { event_post(EVENT_RADIO); }

static void configure(uint32_t id, ble_cfg_t config) { check(sd_ble_cfg_set(id, &config, (uintptr_t)__data_start__)); }

static void configure_link(uint32_t id, ble_conn_cfg_t config) {
  config.conn_cfg_tag = LINK_CONFIG_TAG;
  configure(id, (ble_cfg_t){.conn_cfg = config});
}

void softdevice_start_bluetooth(void) {
  ble_gap_conn_cfg_t link = {.conn_count = 1, .event_length = EVENT_LENGTH_US / 1250};
  configure_link(BLE_CONN_CFG_GAP, (ble_conn_cfg_t){.params.gap_conn_cfg = link});
  configure(BLE_GAP_CFG_ROLE_COUNT,
            (ble_cfg_t){.gap_cfg.role_count_cfg = {.adv_set_count = 1, .periph_role_count = 1}});
  configure_link(BLE_CONN_CFG_GATT, (ble_conn_cfg_t){.params.gatt_conn_cfg.att_mtu = MAX_MTU});
  configure_link(BLE_CONN_CFG_GATTS, (ble_conn_cfg_t){.params.gatts_conn_cfg.hvn_tx_queue_size = NOTIFICATION_QUEUE});
  configure(BLE_GATTS_CFG_ATTR_TAB_SIZE, (ble_cfg_t){.gatts_cfg.attr_tab_size.attr_tab_size = ATTRIBUTE_TABLE_BYTES});

  uint32_t application_ram = (uintptr_t)__data_start__;
  check(sd_ble_enable(&application_ram));
}
