// The page's end of the protocol.
import type { Action, Batch } from "../protocol.js";
import { complain } from "./problem.js";

const RETRY_MS = 1000;

/** Requests go one at a time, so that they keep their order. */
let last: Promise<unknown> = Promise.resolve();

/** Each new stream starts over, with the simulator's recent past. */
export function listen(onBatch: (batch: Batch) => void, onLost: (refused: boolean) => void): void {
  const source = new EventSource("events");
  source.onmessage = ({ data }: MessageEvent<string>) => onBatch(JSON.parse(data) as Batch);
  source.onerror = () => {
    onLost(source.readyState === EventSource.CLOSED);
    source.close();
    setTimeout(() => listen(onBatch, onLost), RETRY_MS);
  };
}

/** Gives whether it was done. If not, the user has been told why. */
export function act(action: Action): Promise<boolean> {
  return post("action", "application/json", JSON.stringify(action), "");
}

export function upload(file: File): Promise<boolean> {
  return post("update", "application/octet-stream", file, `${file.name}: `);
}

function post(path: string, type: string, body: BodyInit, subject: string): Promise<boolean> {
  async function send(): Promise<boolean> {
    try {
      const response = await fetch(path, { method: "POST", headers: { "Content-Type": type }, body });
      if (!response.ok) complain(subject + (await response.text()));
      return response.ok;
    } catch {
      complain("the simulator does not answer");
      return false;
    }
  }
  const done = last.then(send);
  last = done;
  return done;
}
