import type { Option } from "commander";
import type { Session } from "./session.js";

export type CleanUp = () => void | Promise<void>;

/** One way for the outside to reach a simulator in real time. */
export interface Attachment<Flags = never> {
  /** Its flags of the `sim` command. */
  readonly options: readonly Option[];
  /**
   * Called before the module is powered, in the order of the list in cli/sim.ts. It prints where it can be reached.
   * Returns undefined if its flags do not ask for it, and throws a `UserError` if it cannot start.
   */
  start(session: Session, flags: Flags): Promise<CleanUp | undefined>;
}
