// The library's enumerations, which cannot be imported from it without React Native.

import type * as Plx from "react-native-ble-plx";

/** Each key is the number of the first name in its list, and the other names count up from it. */
function numbered<Enum>(runs: Record<number, (keyof Enum)[]>): Enum {
  const entries = Object.entries(runs).flatMap(([first, names]) => names.map((name, i) => [name, Number(first) + i]));
  return Object.fromEntries(entries) as Enum;
}

function named<Enum>(names: (keyof Enum)[]): Enum {
  return Object.fromEntries(names.map((name) => [name, name])) as Enum;
}

export const State: typeof Plx.State = named<typeof Plx.State>([
  "Unknown",
  "Resetting",
  "Unsupported",
  "Unauthorized",
  "PoweredOff",
  "PoweredOn",
]);

export const LogLevel: typeof Plx.LogLevel = named<typeof Plx.LogLevel>([
  "None",
  "Verbose",
  "Debug",
  "Info",
  "Warning",
  "Error",
]);

export const ConnectionPriority: typeof Plx.ConnectionPriority = { Balanced: 0, High: 1, LowPower: 2 };

export const ScanMode: typeof Plx.ScanMode = { Opportunistic: -1, LowPower: 0, Balanced: 1, LowLatency: 2 };

export const ScanCallbackType: typeof Plx.ScanCallbackType = { AllMatches: 1, FirstMatch: 2, MatchLost: 4 };

export const BleErrorCode: typeof Plx.BleErrorCode = numbered<typeof Plx.BleErrorCode>({
  0: [
    "UnknownError",
    "BluetoothManagerDestroyed",
    "OperationCancelled",
    "OperationTimedOut",
    "OperationStartFailed",
    "InvalidIdentifiers",
  ],
  100: [
    "BluetoothUnsupported",
    "BluetoothUnauthorized",
    "BluetoothPoweredOff",
    "BluetoothInUnknownState",
    "BluetoothResetting",
    "BluetoothStateChangeFailed",
  ],
  200: [
    "DeviceConnectionFailed",
    "DeviceDisconnected",
    "DeviceRSSIReadFailed",
    "DeviceAlreadyConnected",
    "DeviceNotFound",
    "DeviceNotConnected",
    "DeviceMTUChangeFailed",
  ],
  300: ["ServicesDiscoveryFailed", "IncludedServicesDiscoveryFailed", "ServiceNotFound", "ServicesNotDiscovered"],
  400: [
    "CharacteristicsDiscoveryFailed",
    "CharacteristicWriteFailed",
    "CharacteristicReadFailed",
    "CharacteristicNotifyChangeFailed",
    "CharacteristicNotFound",
    "CharacteristicsNotDiscovered",
    "CharacteristicInvalidDataFormat",
  ],
  500: [
    "DescriptorsDiscoveryFailed",
    "DescriptorWriteFailed",
    "DescriptorReadFailed",
    "DescriptorNotFound",
    "DescriptorsNotDiscovered",
    "DescriptorInvalidDataFormat",
    "DescriptorWriteNotAllowed",
  ],
  600: ["ScanStartFailed", "LocationServicesDisabled"],
});

export const BleATTErrorCode: typeof Plx.BleATTErrorCode = numbered<typeof Plx.BleATTErrorCode>({
  0: [
    "Success",
    "InvalidHandle",
    "ReadNotPermitted",
    "WriteNotPermitted",
    "InvalidPdu",
    "InsufficientAuthentication",
    "RequestNotSupported",
    "InvalidOffset",
    "InsufficientAuthorization",
    "PrepareQueueFull",
    "AttributeNotFound",
    "AttributeNotLong",
    "InsufficientEncryptionKeySize",
    "InvalidAttributeValueLength",
    "UnlikelyError",
    "InsufficientEncryption",
    "UnsupportedGroupType",
    "InsufficientResources",
  ],
});

export const BleAndroidErrorCode: typeof Plx.BleAndroidErrorCode = numbered<typeof Plx.BleAndroidErrorCode>({
  0x80: [
    "NoResources",
    "InternalError",
    "WrongState",
    "DbFull",
    "Busy",
    "Error",
    "CmdStarted",
    "IllegalParameter",
    "Pending",
    "AuthFail",
    "More",
    "InvalidCfg",
    "ServiceStarted",
    "EncrypedNoMitm",
    "NotEncrypted",
    "Congested",
  ],
});

export const BleIOSErrorCode: typeof Plx.BleIOSErrorCode = numbered<typeof Plx.BleIOSErrorCode>({
  0: [
    "Unknown",
    "InvalidParameters",
    "InvalidHandle",
    "NotConnected",
    "OutOfSpace",
    "OperationCancelled",
    "ConnectionTimeout",
    "PeripheralDisconnected",
    "UuidNotAllowed",
    "AlreadyAdvertising",
    "ConnectionFailed",
    "ConnectionLimitReached",
    "UnknownDevice",
  ],
});
