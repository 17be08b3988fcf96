import type * as Plx from "react-native-ble-plx";
import { messageOf } from "../../../hosts/desktop/base/errors.js";
import { Failure } from "../phone/failure.js";
import { BleErrorCode } from "./constants.js";

/** From here on, a status is Android's own and not ATT's. */
const FIRST_ANDROID_STATUS = 0x80;

const SUBJECT = "Characteristic {characteristicUUID}";
const PLACE = "for device {deviceID} and service {serviceUUID}";
/** The library's, for the errors that can happen here, since apps match on them. */
const MESSAGES = {
  UnknownError: "Unknown error occurred. This is probably a bug! Check reason property.",
  BluetoothManagerDestroyed: "BleManager was destroyed",
  OperationCancelled: "Operation was cancelled",
  OperationTimedOut: "Operation timed out",
  OperationStartFailed: "Operation was rejected",
  InvalidIdentifiers: "Invalid UUIDs or IDs were passed: {internalMessage}",
  BluetoothPoweredOff: "BluetoothLE is powered off",
  DeviceDisconnected: "Device {deviceID} was disconnected",
  DeviceAlreadyConnected: "Device {deviceID} is already connected",
  DeviceNotFound: "Device {deviceID} not found",
  DeviceNotConnected: "Device {deviceID} is not connected",
  DeviceMTUChangeFailed: "Device {deviceID} could not change MTU size",
  ServiceNotFound: "Service {serviceUUID} for device {deviceID} not found",
  ServicesNotDiscovered: "Services not discovered for device {deviceID}",
  CharacteristicWriteFailed: `${SUBJECT} write failed ${PLACE}`,
  CharacteristicReadFailed: `${SUBJECT} read failed ${PLACE}`,
  CharacteristicNotifyChangeFailed: `${SUBJECT} notify change failed ${PLACE}`,
  CharacteristicNotFound: `${SUBJECT} not found`,
  CharacteristicInvalidDataFormat:
    "Cannot write to characteristic {characteristicUUID} with invalid data format: {internalMessage}",
} satisfies Partial<Record<keyof typeof BleErrorCode, string>>;

export type ErrorName = keyof typeof MESSAGES;
export type Details = Partial<Plx.NativeBleError>;

export class BleError extends Error implements Plx.BleError {
  override name = "BleError";
  errorCode = BleErrorCode.UnknownError;
  attErrorCode: Plx.BleATTErrorCode | null = null;
  iosErrorCode: Plx.BleIOSErrorCode | null = null;
  androidErrorCode: Plx.BleAndroidErrorCode | null = null;
  reason: string | null = null;

  constructor(native: Details | string, messages: Partial<Plx.BleErrorCodeMessageMapping>) {
    super();
    const details = typeof native === "string" ? { reason: native } : native;
    for (const key of ["errorCode", "attErrorCode", "iosErrorCode", "androidErrorCode", "reason"] as const) {
      Object.assign(this, { [key]: details[key] ?? this[key] });
    }
    const template = messages[this.errorCode] ?? MESSAGES.UnknownError;
    this.message = template.replace(/\{(\w+)\}/g, (_, key: keyof Details) => String(details[key] || "?"));
  }
}

export function bleError(name: ErrorName, details: Details = {}): BleError {
  const errorCode = BleErrorCode[name];
  return new BleError({ ...details, errorCode }, { [errorCode]: MESSAGES[name] });
}

/** `name` is the error of the operation that failed. */
export function translate(error: unknown, name: ErrorName, details: Details): BleError {
  if (error instanceof BleError) return error;
  const reason = messageOf(error);
  if (!(error instanceof Failure)) return bleError("UnknownError", { reason });
  if (error.kind === "ended") return bleError("DeviceDisconnected", { ...details, reason });
  if (error.kind === "cancelled") return bleError("OperationCancelled", { reason });
  const field = error.status < FIRST_ANDROID_STATUS ? "attErrorCode" : "androidErrorCode";
  return bleError(name, { ...details, reason, [field]: error.status || null });
}

export function unsupported(what: string): Promise<never> {
  const reason = `${what} is not supported by hf-bl100/ble-plx`;
  const errorCode = BleErrorCode.OperationStartFailed;
  return Promise.reject(new BleError({ errorCode, reason }, { [errorCode]: reason }));
}

export function noDescriptors(): Promise<never> {
  return unsupported("Access to descriptors");
}
