// The board on an nRF52840. Whatever runs for each packet is a C function itself, with no wrapper in between.
// Its module is named "board", so it cannot reach its neighbours by a relative path.
import type { Alarm, Board, Flash, FlashLayout, Pins, Power, Uart } from "../../modules/board.js";
import { crypto } from "hosts/nrf52/crypto";
import { boardName, firmwareVersion } from "hosts/nrf52/label";
import { radio } from "hosts/nrf52/radio";

const addAlarm = native<(ring: () => void) => object>("xs_alarm_add");
const setAlarm = native<Alarm["set"]>("xs_alarm_set");
const cancelAlarm = native<Alarm["cancel"]>("xs_alarm_cancel");
const flashLayout = native<() => FlashLayout>("xs_flash_layout");
const readFlash = native<(address: number, length: number) => ArrayBuffer>("xs_flash_read");
const wokeFromStop = native<() => boolean>("xs_power_woke_from_stop");

const uart = Object.freeze<Uart>({
  listen: native("xs_uart_listen"),
  configure: native("xs_uart_configure"),
  setChunkSize: native("xs_uart_set_chunk_size"),
  peek: native("xs_uart_peek"),
  peekText: native("xs_uart_peek_text"),
  read: native("xs_uart_read"),
  skip: native("xs_uart_skip"),
  holdHost: native("xs_uart_hold_host"),
  write: native("xs_uart_write"),
  writeText: native("xs_uart_write_text"),
  unsent: native("xs_uart_unsent"),
  fence: native("xs_uart_fence"),
  resume: native("xs_uart_resume"),
});

const pins = Object.freeze<Pins>({
  manufacture: native("xs_pins_manufacture"),
  watchManufacture: native("xs_pins_watch_manufacture"),
});

const flash = Object.freeze<Flash>({
  get layout(): FlashLayout {
    return flashLayout();
  },
  read: (address, length) => new Uint8Array(readFlash(address, length)),
  erase: native("xs_flash_erase"),
  write: native("xs_flash_write"),
});

const power = Object.freeze<Power>({
  get wokeFromStop(): boolean {
    return wokeFromStop();
  },
  supplyMillivolts: native("xs_power_supply_millivolts"),
  restart: native("xs_power_restart"),
  stop: native("xs_power_stop"),
});

/** C makes an object that points at its timer, so that `set` and `cancel` need no closure around them. */
function createAlarm(ring: () => void): Alarm {
  return Object.assign(addAlarm(ring), { set: setAlarm, cancel: cancelAlarm });
}

export function createBoard(): Board {
  return {
    target: "nrf52840",
    firmwareVersion: firmwareVersion(),
    name: boardName(),
    clock: { createAlarm },
    uart,
    radio,
    pins,
    flash,
    power,
    crypto,
  };
}
