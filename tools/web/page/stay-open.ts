/** Until `work` ends, asks before the page is left, and keeps the screen on: a phone that sleeps stops the page. */
export async function keepPageOpen<Result>(work: Promise<Result>): Promise<Result> {
  const ask = (event: Event): void => event.preventDefault();
  addEventListener("beforeunload", ask);
  const lock = "wakeLock" in navigator ? navigator.wakeLock.request().catch(() => undefined) : undefined;
  try {
    return await work;
  } finally {
    removeEventListener("beforeunload", ask);
    void lock?.then((held) => held?.release());
  }
}
