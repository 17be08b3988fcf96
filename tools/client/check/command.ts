import type { Writable } from "node:stream";
import { openCentral, type ControllerFlags } from "../../bluetooth/open-central.js";
import { checkOutput, replaceFile } from "../../images/files.js";
import { likelyRates, sayTo, withLine, type PortFlags, type Say } from "../module/reach.js";
import { summarize } from "./report.js";
import { checkModule, type Checked } from "./run.js";

export interface CheckFlags extends PortFlags, ControllerFlags {
  readonly radio?: boolean;
  readonly wakeup?: "dtr";
  readonly all?: boolean;
  readonly report?: string;
}

const INVITATION =
  "This is an original, so its report can settle open questions. Please send it in, from --report FILE.";

function radioOf({ hci, adapter, radio }: CheckFlags): string | undefined {
  if (hci !== undefined) return "--hci";
  if (adapter !== undefined) return "--adapter";
  return radio ? "--radio" : undefined;
}

/** `version` is the package's. */
export async function checkCommand(flags: CheckFlags, version: string, output: Writable): Promise<Checked> {
  const { all, wakeup, report } = flags;
  const rates = likelyRates(flags);
  if (report !== undefined) checkOutput(report, "report");
  const used = [radioOf(flags), wakeup && `--wakeup ${wakeup}`, all && "--all"].filter(Boolean).join(" ");
  const lines = [
    "hf-bl100 check report",
    `hf-bl100 ${version}, Node ${process.version}, ${process.platform} ${process.arch}${used && `, with ${used}`}`,
    "",
  ];
  const print = sayTo(output);
  const say: Say = (text) => {
    lines.push(text);
    print(text);
  };

  const checked = await withLine(flags, async (line) => {
    const central = radioOf(flags) ? await openCentral(flags) : undefined;
    try {
      return await checkModule(line, { all, wakeup, central, likelyRates: rates }, say);
    } finally {
      central?.close();
    }
  });
  say(`\n${summarize(checked.outcomes)}`);
  if (checked.isOriginal) print(INVITATION);
  if (report !== undefined) replaceFile(report, "report", `${lines.join("\n")}\n`);
  return checked;
}
