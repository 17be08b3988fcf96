/** Bad input, or a request that is impossible now. Its message says all that the user needs: no stack is shown. */
export class UserError extends Error {
  override name = "UserError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
