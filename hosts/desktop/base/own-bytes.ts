/** Bytes in an ArrayBuffer that is not shared, as `Blob` wants them. Spelt so that TypeScript before 5.7 reads it too. */
export type OwnBytes = ReturnType<Uint8Array["slice"]>;
