export type SettingName =
  | "REN"
  | "BPS"
  | "CIT"
  | "TPL"
  | "ADP"
  | "ADV"
  | "ADVAL"
  | "PID"
  | "CDL"
  | "MAC"
  | "FAST"
  | "FLOW"
  | "QUIET"
  | "BCTS"
  | "PROF"
  | "SEC"
  | "PASS"
  | "PAIR"
  | "HOLD";

/** Each setting in the one spelling that its parser gives. `ADV` is hex, and an empty `MAC` means the chip's own. */
export type Settings = Readonly<Record<SettingName, string>>;

export type UartSettings = Pick<Settings, "BPS" | "FLOW" | "BCTS">;
