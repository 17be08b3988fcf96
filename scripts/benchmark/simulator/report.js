// Prints the simulator's tables as Markdown.
import { cpus } from "node:os";
import { figure } from "../figure.js";
import { measureLinks } from "./throughput.js";
import { measureStarts, measureTraffic } from "./speed.js";

const TRAFFIC_SECONDS = 300;

function printTable(title, head, rows) {
  const widths = head.map((name, column) => Math.max(name.length, ...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, at) => cell[at ? "padStart" : "padEnd"](widths[at])).join(" | ")} |`;
  const rule = widths.map((width, at) => (at ? ":" : "").padStart(width, "-"));
  console.log([`\n${title}\n`, ...[head, rule, ...rows].map(line)].join("\n"));
}

function printLinks() {
  const links = [...measureLinks()];
  const rows = (cells) => links.map((link) => [link.name, `${link.intervalUs / 1000} ms`, ...cells(link)]);
  const throughput = ({ rate, limit, lost, steps }) =>
    [rate, limit, (100 * rate) / limit, lost, steps].map((each) => figure(each));
  const head = ["Settings", "Interval", "B/s", "Limit", "% of it", "Bytes lost", "XS steps a packet"];
  printTable(
    "Host to phone, offered the link's limit",
    head,
    rows(({ toPhone }) => throughput(toPhone)),
  );
  printTable(
    "Phone to host, offered the link's limit",
    head,
    rows(({ toHost }) => throughput(toHost)),
  );
  printTable(
    "Lone 20-byte messages, from the last stop bit to the phone",
    ["Settings", "Interval", "Mean ms", "Floor", "Worst ms", "XS steps a packet"],
    rows(({ lone, intervalUs }) => [
      ...[lone.mean, intervalUs / 2000, lone.worst].map((ms) => figure(ms, 1)),
      figure(lone.steps),
    ]),
  );
}

function printTraffic() {
  const row = (engine, seconds) => {
    const { wallMs, cpuMs, liveBytes } = measureTraffic(engine, seconds);
    const speed = (seconds * 1000) / wallMs;
    // XS works in a process of its own, which these two do not cover.
    const own = engine === "node" ? [figure(cpuMs), figure(liveBytes / 1e6, 1)] : ["-", "-"];
    return [engine, figure(seconds), figure(wallMs), figure(speed), ...own];
  };
  // Lets Node compile the hot code, and drop what the tables above left behind.
  measureTraffic("node", TRAFFIC_SECONDS);
  printTable(
    "The simulator on a full 4000 B/s link",
    ["Engine", "Virtual s", "Wall ms", "Times real time", "CPU ms", "Live MB"],
    [row("node", TRAFFIC_SECONDS), row("node", 10 * TRAFFIC_SECONDS), row("xs", TRAFFIC_SECONDS / 10)],
  );
}

async function printStarts() {
  const starts = Object.entries(await measureStarts());
  const rows = starts.map(([what, { wallMs, cpuMs }]) => [what, figure(wallMs), figure(cpuMs)]);
  printTable("Start of the built command, median", ["Start", "Wall ms", "CPU ms"], rows);
}

export async function reportOnSimulator() {
  console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0]?.model}`);
  printLinks();
  printTraffic();
  await printStarts();
}
