const GROUPED = new Intl.NumberFormat("en");

export function count(value: number): string {
  return GROUPED.format(Math.round(value));
}

/** As in "1 byte" and "2,048 bytes". */
export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function rate(bytesPerSecond: number): string {
  return bytesPerSecond < 10_000 ? `${count(bytesPerSecond)} B/s` : `${count(bytesPerSecond / 1000)} kB/s`;
}

export function duration(us: number): string {
  if (us >= 1e6) return `${us / 1e6} s`;
  return us >= 1000 ? `${us / 1000} ms` : `${us} µs`;
}

export function address(digits: string): string {
  return digits.toUpperCase().replace(/..(?!$)/g, "$&:");
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
