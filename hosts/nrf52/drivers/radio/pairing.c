#include "pairing.h"

#include "connection.h"
#include "key_exchange.h"

// The SoftDevice's status for one of the Security Manager's reasons is this plus the reason.
#define REASON_BASE 0x80
// Its levels of security mode 1.
enum { ENCRYPTED = 2, AUTHENTICATED_SECURELY = 4 };

// The SoftDevice uses this memory until pairing has ended.
static struct {
  bool is_accepted;
  uint8_t refusal;
  ble_gap_sec_params_t terms;
  uint8_t passkey[BLE_GAP_PASSKEY_LEN];
  ble_gap_lesc_p256_pk_t own_public_key, phones_public_key;
  ble_gap_lesc_dhkey_t shared_key;
  // With LE Secure Connections both sides compute the one key, which the SoftDevice calls its own.
  ble_gap_enc_key_t own_key, phones_key;
  ble_gap_id_key_t phones_identity;
} pairing;

static ble_gap_addr_t phones_address;
// The key of the phone's bond, or of no length.
static ble_gap_enc_info_t stored_key;

static void forget_pairing(void) { memset(&pairing, 0, sizeof pairing); }

void pairing_forget(void) {
  forget_pairing();
  memset(&stored_key, 0, sizeof stored_key);
}

// What is being built for the firmware stays in xsResult, where the garbage collector finds it.
static void define(xsMachine *the, xsIdentifier property, xsSlot value) {
  xsDefine(xsResult, property, value, xsDefault);
}

static xsSlot new_bytes(xsMachine *the, const uint8_t *bytes, uint32_t length) {
  xsSlot buffer = xsArrayBuffer((void *)bytes, length);
  return xsNew1(xsGlobal, xsID_Uint8Array, buffer);
}

static xsSlot new_address(xsMachine *the, const ble_gap_addr_t *address) {
  uint8_t bytes[1 + BLE_GAP_ADDR_LEN] = {address->addr_type != BLE_GAP_ADDR_TYPE_PUBLIC};
  memcpy(bytes + 1, address->addr, BLE_GAP_ADDR_LEN);
  return new_bytes(the, bytes, sizeof bytes);
}

static uint32_t answer_request(void) {
  static const ble_gap_sec_keyset_t keys = {
      .keys_own = {.p_enc_key = &pairing.own_key, .p_pk = &pairing.own_public_key},
      .keys_peer = {.p_enc_key = &pairing.phones_key,
                    .p_id_key = &pairing.phones_identity,
                    .p_pk = &pairing.phones_public_key},
  };
  if (!pairing.is_accepted) return sd_ble_gap_sec_params_reply(connection_handle, pairing.refusal, NULL, NULL);
  return sd_ble_gap_sec_params_reply(connection_handle, BLE_GAP_SEC_STATUS_SUCCESS, &pairing.terms, &keys);
}

// Without a fixed one the SoftDevice draws a passkey from the hardware's generator.
static bool set_passkey(const char *digits) {
  bool is_fixed = strlen(digits) == sizeof pairing.passkey;
  if (is_fixed) memcpy(pairing.passkey, digits, sizeof pairing.passkey);
  ble_opt_t option = {.gap_opt.passkey.p_passkey = is_fixed ? pairing.passkey : NULL};
  return sd_ble_opt_set(BLE_GAP_OPT_PASSKEY, &option) == NRF_SUCCESS;
}

static void accept(xsMachine *the, xsSlot *terms, bool bond) {
  bool authenticate = script_integer(the, terms, xsID_authenticate);
  xsSlot passkey = xsGet(*terms, xsID_passkey);
  if (authenticate && !set_passkey(xsToString(passkey))) {
    pairing.refusal = BLE_GAP_SEC_STATUS_UNSPECIFIED;
    return;
  }
  pairing.is_accepted = true;
  pairing.terms = (ble_gap_sec_params_t){
      .bond = bond,
      .mitm = authenticate,
      .lesc = true,
      .io_caps = authenticate ? BLE_GAP_IO_CAPS_DISPLAY_ONLY : BLE_GAP_IO_CAPS_NONE,
      .min_key_size = BLE_GAP_SEC_KEY_LEN,
      .max_key_size = BLE_GAP_SEC_KEY_LEN,
      .kdist_own = {.enc = bond},
      .kdist_peer = {.enc = bond, .id = bond},
  };
  key_exchange_begin(&pairing.own_public_key);
}

// The SoftDevice does not enforce `lesc` and `mitm`, so it is the firmware that has to refuse a weaker phone.
static void consider_request(xsMachine *the, const ble_gap_sec_params_t *offer) {
  bool has_keyboard =
      offer->io_caps == BLE_GAP_IO_CAPS_KEYBOARD_ONLY || offer->io_caps == BLE_GAP_IO_CAPS_KEYBOARD_DISPLAY;
  xsResult = xsNewObject();
  define(the, xsID_secure, xsBoolean(offer->lesc));
  define(the, xsID_keyboard, xsBoolean(has_keyboard));
  define(the, xsID_outOfBand, xsBoolean(offer->oob));
  define(the, xsID_keySize, xsInteger(offer->max_key_size));
  xsResult = xsCall1(radio_listener, xsID_pairingRequested, xsResult);

  forget_pairing();
  if (xsTypeOf(xsResult) == xsReferenceType)
    accept(the, &xsResult, offer->bond);
  else
    pairing.refusal = REASON_BASE + xsToInteger(xsResult);
  connection_call(answer_request);
}

static void show_passkey(xsMachine *the, const uint8_t *digits) {
  xsResult = xsStringBuffer((char *)digits, BLE_GAP_PASSKEY_LEN);
  xsCall1(radio_listener, xsID_passkeyShown, xsResult);
}

static uint32_t give_shared_key(void) { return sd_ble_gap_lesc_dhkey_reply(connection_handle, &pairing.shared_key); }

static void describe_bond(xsMachine *the, bool has_identity) {
  static const ble_gap_irk_t no_key;
  const ble_gap_id_key_t *identity = &pairing.phones_identity;
  xsResult = xsNewObject();
  define(the, xsID_address, new_address(the, has_identity ? &identity->id_addr_info : &phones_address));
  define(the, xsID_identityKey, new_bytes(the, has_identity ? identity->id_info.irk : no_key.irk, BLE_GAP_SEC_KEY_LEN));
  define(the, xsID_encryptionKey, new_bytes(the, pairing.own_key.enc_info.ltk, BLE_GAP_SEC_KEY_LEN));
  define(the, xsID_authenticated, xsBoolean(pairing.own_key.enc_info.auth));
}

static uint8_t reason_for(uint8_t status) {
  if (status == BLE_GAP_SEC_STATUS_SUCCESS) return 0;
  if (status == BLE_GAP_SEC_STATUS_PDU_INVALID) status = BLE_GAP_SEC_STATUS_INVALID_PARAMS;
  return (status > REASON_BASE ? status : BLE_GAP_SEC_STATUS_UNSPECIFIED) - REASON_BASE;
}

static void finish(xsMachine *the, const ble_gap_evt_auth_status_t *end) {
  if (!pairing.is_accepted) return; // A refusal ends in this event too.
  xsResult = xsUndefined;
  if (end->auth_status == BLE_GAP_SEC_STATUS_SUCCESS && end->bonded && end->lesc)
    describe_bond(the, end->kdist_peer.id);
  forget_pairing();
  xsCall2(radio_listener, xsID_pairingEnded, xsInteger(reason_for(end->auth_status)), xsResult);
}

static uint32_t give_stored_key(void) {
  return sd_ble_gap_sec_info_reply(connection_handle, stored_key.ltk_len ? &stored_key : NULL, NULL, NULL);
}

// The SoftDevice has no other memory of how the key was made, so the link's level follows from these flags.
static void adopt_key(xsMachine *the, xsSlot *bond) {
  stored_key = (ble_gap_enc_info_t){
      .lesc = true, .auth = script_integer(the, bond, xsID_authenticated), .ltk_len = BLE_GAP_SEC_KEY_LEN};
  xsSlot array = xsGet(*bond, xsID_encryptionKey);
  memcpy(stored_key.ltk, script_ring(the, &array, 0, BLE_GAP_SEC_KEY_LEN).data, BLE_GAP_SEC_KEY_LEN);
}

static void find_key(xsMachine *the, const ble_gap_evt_sec_info_request_t *request) {
  // Only a key from legacy pairing has an identifier. Such a phone was bonded with an earlier owner of this address.
  static const ble_gap_master_id_t no_identifier;
  stored_key.ltk_len = 0;
  if (request->enc_info && memcmp(&request->master_id, &no_identifier, sizeof no_identifier) == 0) {
    xsResult = new_address(the, &phones_address);
    xsResult = xsCall1(radio_listener, xsID_keyRequested, xsResult);
    if (xsTypeOf(xsResult) == xsReferenceType) adopt_key(the, &xsResult);
  }
  connection_call(give_stored_key);
}

// This event also follows an attempt that failed, with the link still in the clear.
static void report_level(xsMachine *the, ble_gap_conn_sec_mode_t mode) {
  if (mode.sm != 1 || mode.lv < ENCRYPTED) return;
  xsCall1(radio_listener, xsID_encrypted, xsInteger(mode.lv == AUTHENTICATED_SECURELY ? 2 : 1));
}

void pairing_begin_connection(const ble_gap_addr_t *address) { phones_address = *address; }

void pairing_handle_event(xsMachine *the, const ble_evt_t *event) {
  const ble_gap_evt_t *gap = &event->evt.gap_evt;
  switch (event->header.evt_id) {
  case BLE_GAP_EVT_SEC_PARAMS_REQUEST:
    return consider_request(the, &gap->params.sec_params_request.peer_params);
  case BLE_GAP_EVT_PASSKEY_DISPLAY:
    return show_passkey(the, gap->params.passkey_display.passkey);
  case BLE_GAP_EVT_LESC_DHKEY_REQUEST:
    key_exchange_finish(&pairing.own_public_key, &pairing.phones_public_key, &pairing.shared_key);
    return connection_call(give_shared_key);
  case BLE_GAP_EVT_AUTH_STATUS:
    return finish(the, &gap->params.auth_status);
  case BLE_GAP_EVT_SEC_INFO_REQUEST:
    return find_key(the, &gap->params.sec_info_request);
  case BLE_GAP_EVT_CONN_SEC_UPDATE:
    return report_level(the, gap->params.conn_sec_update.conn_sec.sec_mode);
  }
}
