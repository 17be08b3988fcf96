/** The second byte of a frame on the app command characteristic. */
export const FrameType = { command: 0x0e, verify: 0x0f } as const;
