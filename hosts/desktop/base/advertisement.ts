import type { OwnBytes } from "./own-bytes.js";

/** What the module broadcasts while it waits for a phone. */
export interface Advertisement {
  /** 12 lower-case hex digits, most significant first. */
  readonly address: string;
  readonly addressType: "public" | "random";
  readonly data: OwnBytes;
  readonly scanResponse: OwnBytes;
  readonly intervalUs: number;
  readonly channels: readonly number[];
  readonly txPower: number;
  readonly connectable: boolean;
}
