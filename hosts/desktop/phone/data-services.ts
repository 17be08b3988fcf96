/** The characteristics that carry data each way. */
export interface DataService {
  readonly toHost: string;
  readonly toPhone: string;
}

export const ORIGINAL_SERVICE: DataService = { toHost: "2b11", toPhone: "2b10" };

/** Nordic's UART service and the HM-10's, of which `AT:PROF` adds one, and then the original's. */
export const DATA_SERVICES: readonly DataService[] = [
  { toHost: "6e400002-b5a3-f393-e0a9-e50e24dcca9e", toPhone: "6e400003-b5a3-f393-e0a9-e50e24dcca9e" },
  { toHost: "ffe1", toPhone: "ffe1" },
  ORIGINAL_SERVICE,
];
