/** What asks a command to stop: Ctrl-C, `kill`, and the closing of its terminal. */
export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
