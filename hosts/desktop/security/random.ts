import { createHash, randomBytes } from "node:crypto";

/** Random bytes that are the same in every run, so that runs repeat. */
export class SeededRandom {
  #draws = 0;

  constructor(private seed: string) {}

  /** From now on nobody can foresee the bytes, as a link with a real phone needs. */
  reseed(): void {
    this.seed = randomBytes(32).toString("hex");
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(
      createHash("shake128", { outputLength: length }).update(`${this.seed} ${this.#draws++}`).digest(),
    );
  }
}
